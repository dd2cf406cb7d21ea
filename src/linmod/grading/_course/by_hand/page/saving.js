// Sends each step to the server in order, and keeps those that have not arrived.

export class Saver {
  #waiting = [];
  #isSending = false;
  revision = 0;

  // `report` is told {pending, problem} whenever either changes.
  constructor(report) {
    this.report = report;
    addEventListener("beforeunload", (event) => this.#waiting.length && event.preventDefault());
  }

  // Resolves with the server's reply, once the step is on disk.
  save(step) {
    const saved = new Promise((resolve) => this.#waiting.push({ step, resolve }));
    this.send();
    return saved;
  }

  forget() {
    this.#waiting = [];
  }

  async send() {
    if (this.#isSending) return;
    this.#isSending = true;
    let problem = null;
    while (this.#waiting.length && !problem) {
      this.report({ pending: true, problem });
      problem = await this.#sendFirst();
    }
    this.#isSending = false;
    this.report({ pending: this.#waiting.length > 0, problem });
  }

  async #sendFirst() {
    const { step, resolve } = this.#waiting[0];
    try {
      const response = await fetch("save", {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ ...step, revision: this.revision }),
      });
      const reply = await response.json();
      if (!response.ok) return { cause: reply.error, mustReload: response.status < 500 };
      this.revision = reply.revision;
      this.#waiting.shift();
      resolve(reply);
      return null;
    } catch {
      return { cause: "linmod mark has stopped. Start it again, and open its new address." };
    }
  }
}
