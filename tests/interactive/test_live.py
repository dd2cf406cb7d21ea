"""A figure under a real kernel, driven by the messages that a browser would send."""

import pytest
from jupyter_client.manager import run_kernel

CELL = """
import linmod as lm

top = 2
def limit():
    return top

def draw(fig, slope):
    axes = fig.subplots()
    axes.plot([0, 1], [0, 2 / slope])
    axes.set(ylim=(0, limit()))
    return f"<{slope} of {limit()}>"

controls = {"slope": lm.interactive.slider([1, 2, 0], label="Slope")}
lm.interactive.figure(draw, controls, instruction="Move it.", alt="A line.")
"""


@pytest.mark.slow
def test_moving_the_widget_redraws_the_figure():
    with run_kernel(kernel_name="python3", startup_timeout=300) as kernel:
        messages = []
        kernel.execute_interactive(CELL, output_hook=messages.append, timeout=300)
        (shown,) = (m["content"]["data"] for m in messages if m["msg_type"] == "execute_result")
        assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= shown.keys()
        models = {
            m["content"]["comm_id"]: m["content"]["data"]["state"]
            for m in messages
            if m["msg_type"] == "comm_open"
        }
        (slider,) = (k for k, v in models.items() if v["_model_name"] == "SelectionSliderModel")
        (first,) = (v["value"] for v in models.values() if "<img" in v.get("value", ""))

        def move(index):
            update = {"method": "update", "state": {"index": index}}
            kernel.shell_channel.send(
                kernel.session.msg("comm_msg", {"comm_id": slider, "data": update})
            )
            while True:
                state = kernel.get_iopub_msg(timeout=300)["content"].get("data", {}).get("state")
                if state and "value" in state:
                    return state["value"]

        kernel.execute_interactive("top = 100  # A later cell reuses the name.", timeout=300)
        moved = move(1)
        assert moved.split('"')[1] != first.split('"')[1]
        assert 'alt="A line."' in moved
        assert "&lt;2 of 2&gt;" in moved
        assert "ZeroDivisionError" in move(2)
