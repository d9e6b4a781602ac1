"""Opens each kind of HTML report in Chromium, as a desktop, a tablet and a phone would. Nothing may scroll sideways.

Run it from the repository's root, with `qlaws` and `chromium` on the PATH.
"""

import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

NAME = "<b>a_b & 50% x|y</b><script>document.body.remove()</script>"
SCENARIO = f"""name = "{NAME}"
[parameters]
rho = 0.7
[[class]]
name = "<b>"
arrival = {{ dist = "erlang", k = 2, rate = "rho" }}
service = {{ dist = "exponential", mean = 1 }}
"""
PAGES = {
    "steady": (["run", "-", "--customers=5000"], SCENARIO),
    "over time": (["run", "-", "--replicas=2000"], SCENARIO + "[run]\ntimes = [1, 2, 5, 10]\n"),
    "sweep": (["sweep", "-", "--customers=2000"], SCENARIO + "[sweep]\nrho = [0.3, 0.5, 0.7]\n"),
    "reproduce": (["reproduce", "table3", "figure3", "--precision=5%"], ""),
    "network": (["run", "scenarios/clinic.toml", "--customers=2000"], ""),
    "staff": (["staff", "scenarios/call-centre-day.toml", "--target=W <= 0.5", "--interval=60"], ""),
    "measure": (["measure", "docs/examples/made-up-desk.csv", "--against=docs/examples/desk-plan.toml"], ""),
    "fit": (["fit", "docs/examples/made-up-desk.csv"], ""),
}
PROBE = """<script>
onload = () => {
  const shown = (page, what) => [...page.querySelectorAll(what)].filter((each) => each.getBoundingClientRect().width);
  const overflow = (box) => box.scrollWidth - box.clientWidth;
  const scale = ({ a, b }) => Math.hypot(a, b);
  const letters = (text) => parseFloat(getComputedStyle(text).fontSize) * scale(text.getScreenCTM());
  const facts = [...document.querySelectorAll("iframe")].map(({ contentDocument: page, contentWindow: view }) => ({
    overflow: Math.max(...shown(page, "html, .scroll").map(overflow)),
    letters: Math.min(100, ...shown(page, "svg text").map(letters)),
    charts: shown(page, "svg").length,
    tables: shown(page, "table").length,
    foreign: page.querySelectorAll("b, script, link, [src]").length,
    loads: view.performance.getEntriesByType("resource").length,
    title: page.querySelector("h1")?.textContent,
  }));
  document.body.innerHTML = "<output></output>";
  document.querySelector("output").textContent = JSON.stringify(facts);
};
</script>"""
WIDTHS = [1300, 768, 360]
# Of a chart's letters as they are shown, in pixels.
LEAST_HEIGHT = 8
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --hide-scrollbars --dump-dom""".split()


def faults(page: str, title: str | None, folder: Path) -> list[str]:
    frames = "".join(f'<iframe width="{width}" srcdoc="{html.escape(page)}"></iframe>' for width in WIDTHS)
    (folder / "frames.html").write_text(f'<!DOCTYPE html><meta charset="utf-8">{PROBE}{frames}', encoding="utf-8")
    browser = next(filter(shutil.which, ["chromium", "chromium-browser", "google-chrome"]), "chromium")
    # Chromium refuses its sandbox to root.
    flags = [*FLAGS, f"--user-data-dir={folder / 'profile'}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    call = [browser, *flags, (folder / "frames.html").as_uri()]
    shown = subprocess.run(call, check=True, capture_output=True, encoding="utf-8", timeout=120).stdout
    (found,) = re.findall(r"<output>(\[.*\])</output>", shown)
    return [
        f"{width} pixels wide: {facts}"
        for width, facts in zip(WIDTHS, json.loads(html.unescape(found)), strict=True)
        if facts["overflow"] > 0
        or facts["letters"] < LEAST_HEIGHT
        or facts["foreign"] + facts["loads"] > 0
        or 0 in (facts["charts"], facts["tables"])
        or title not in (None, facts["title"])
    ]


def main() -> int:
    failed = False
    for name, (arguments, scenario) in PAGES.items():
        call = ["qlaws", *arguments, "--format=html", "--quiet"]
        page = subprocess.run(call, input=scenario, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            found = faults(page, NAME if scenario else None, Path(folder))
        print(f"{name}: {'; '.join(found) or 'fine'}")
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
