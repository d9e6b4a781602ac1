"""Compiles LaTeX output with pdflatex, with names in many scripts. `qlaws` must be on the path."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

NAMES = ["ρ", "Büro", "窓口", "[a]_b & 50% #1 {x} \\y ~^$", "*", "!`", "🙂"]
# Latin, combining marks, Greek and Cyrillic; then punctuation, currencies, arrows and mathematics.
SIGNS = [chr(code) for code in [*range(0x21, 0x500), *range(0x2000, 0x2300)]]
SIGNS_IN_A_NAME = 32


def scenario(names: list[str]) -> str:
    classes = [{"name": name, "arrival": {"dist": "exponential", "rate": "ρ / 200"}, "service": 1} for name in names]
    return json.dumps(
        {
            "name": " ".join(NAMES),
            "station": {"name": "Schalter μ"},
            "class": classes,
            "parameters": {"ρ": 0.5},
            "sweep": {"ρ": [0.3, 0.5]},
            "run": {"customers": 2000},
            "observe": {"metrics": "W", "cdf_at": 1},
        }
    )


def compile_output(arguments: str, text: str = "") -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = ["qlaws", *arguments.split(), "--quiet", "--output", str(Path(folder) / "result.tex")]
        subprocess.run(command, input=text, encoding="utf-8", check=True)
        latex = ["pdflatex", "-interaction=nonstopmode", "result.tex"]
        done = subprocess.run(latex, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode != 0:
            sys.exit(f"the LaTeX of `qlaws {arguments}` does not compile:\n{done.stdout}")


def main() -> None:
    starts = range(0, len(SIGNS), SIGNS_IN_A_NAME)
    all_signs = ["x" + "".join(SIGNS[start : start + SIGNS_IN_A_NAME]) for start in starts]
    compile_output("run - --all --explain", scenario(NAMES))
    compile_output("sweep -", scenario(NAMES))
    compile_output("solve - --all", scenario(all_signs))
    compile_output("reproduce table2 --customers 2000")


if __name__ == "__main__":
    main()
