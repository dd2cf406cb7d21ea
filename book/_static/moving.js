// Interactive figures, of two kinds.

// The controls pick one of the frames that were drawn when the book was built.
function animate(figure) {
  const frames = JSON.parse(figure.dataset.frames);
  const picture = figure.querySelector("img");
  const readout = figure.querySelector(".lm-readout");
  const form = figure.querySelector("form");
  const controls = [...form.querySelectorAll(".lm-control")].map((element) => ({
    element,
    texts: JSON.parse(element.dataset.texts),
    slider: element.querySelector("[type=range]"),
  }));
  const position = ({ element, slider }) => Number((slider ?? element.querySelector(":checked")).value);
  // Frames are listed with the last control varying fastest.
  const wanted = () => frames[controls.reduce((at, c) => at * c.texts.length + position(c), 0)];

  function load(frame) {
    frame.loading ??= new Promise((resolve) => {
      frame.image = Object.assign(new Image(), { src: frame.src });
      frame.image.onload = () => resolve(true);
      frame.image.onerror = () => {
        frame.loading = null;
        resolve(false);
      };
    });
    return frame.loading;
  }

  function writeValues() {
    for (const control of controls.filter(({ slider }) => slider)) {
      const text = control.texts[position(control)];
      control.element.querySelector(".lm-value").textContent = text;
      control.slider.setAttribute("aria-valuetext", text);
    }
  }

  async function show() {
    writeValues();
    const frame = wanted();
    figure.setAttribute("aria-busy", "true");
    const loaded = await load(frame);
    if (frame !== wanted()) return; // The reader has moved on.
    if (loaded) picture.src = frame.src;
    readout.textContent = loaded ? frame.readout : "This view could not be loaded. Are you offline?";
    figure.removeAttribute("aria-busy");
  }

  // Room for the longest value keeps the slider from changing length under the reader's finger.
  const lengths = controls.flatMap(({ slider, texts }) => (slider ? texts.map((t) => t.length) : []));
  form.style.setProperty("--lm-value-width", `${Math.max(3, ...lengths) + 1}ch`);
  form.addEventListener("input", show);
  form.addEventListener("submit", (event) => event.preventDefault());
  for (const sign of ["pointerenter", "focusin"]) {
    form.addEventListener(sign, () => frames.forEach(load), { once: true });
  }
  writeValues();
  form.hidden = false;
}

// The scene's own script takes the place of its still.
async function bringToLife(still) {
  const { name, data } = JSON.parse(still.dataset.scene);
  const { mount } = await import(`./scenes/${name}.js`);
  mount(still.parentNode, data);
  still.className = "lm-for-print";
}

document.querySelectorAll(".lm-moving").forEach(animate);
document.querySelectorAll(".lm-still").forEach(bringToLife);
