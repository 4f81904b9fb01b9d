"""Run the manual's code, and put what it prints and draws into the pages.

    python scripts/manual.py PAGE      # run one page in the current folder, its sbatch blocks too

Blocks of Python and of shell run in order. A block of TOML is saved if its first line names a file.
"""

import ast
import contextlib
import io
import os
import re
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[1]
# Where tests/examples leaves the figure of each example.
GALLERY = PROJECT / "target/manual/gallery"
PAGES_THAT_RUN = [
    "first-mode",
    "own-profile",
    "own-simulation",
    "first-campaign",
    "geometries",
    "operator",
    "python",
]
BLOCK = re.compile(r"^```(python|sh|toml)\n(.*?)^```\n", re.DOTALL | re.MULTILINE)


def shell(*command: str | Path) -> str:
    """Its output and its log. A failure is an error."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout}")
    return done.stdout


def output(text: str) -> str:
    return f"\n```text\n{text.rstrip()}\n```\n" if text.strip() else ""


def image(path: str | Path) -> str:
    """Of a file, which must be there."""
    return (
        f"\n![{Path(path).stem}]({os.path.relpath(Path(path).resolve(True), PROJECT / 'docs')})\n"
    )


def run(page: str, names: dict[str, Any], has_slurm: bool = False) -> str:
    """The page with each block's output after it. `names` gets the variables of its Python."""
    for name in ("configs", "jobs"):
        if not Path(name).exists():
            Path(name).symlink_to(PROJECT / name)

    def with_output(block: re.Match[str]) -> str:
        language, code = block.groups()
        if language == "python":
            with (
                contextlib.redirect_stdout(printed := io.StringIO()),
                warnings.catch_warnings(record=True) as caught,
            ):
                exec(code, names)
            notes = "".join(f"{one.category.__name__}: {one.message}\n" for one in caught)
            figures = map(image, re.findall(r'savefig\(\s*"(.*?)"', code))
            return block[0] + output(notes + printed.getvalue()) + "".join(figures)
        if language == "toml":
            if name := re.match(r"# (\S+\.toml)\n", code):
                Path(name[1]).write_text(code)
        elif "scripts/" in code or ("sbatch" in code and not has_slurm):
            print(f"skipped here, since .ci/run runs it elsewhere:\n{code}", file=sys.stderr)
        else:
            return block[0] + output(shell("bash", "-euo", "pipefail", "-c", code))
        return block[0]

    return BLOCK.sub(with_output, page)


def gallery() -> str:
    entries = []
    for path in sorted(PROJECT.glob("examples/*.py")):
        source = path.read_text()
        title, _, text = (ast.get_docstring(ast.parse(source)) or "").partition("\n")
        code = source.split('"""', 2)[2].strip()
        entries.append(
            f"## {title.rstrip('.')}\n{text}\n{image(GALLERY / f'{path.stem}.png')}\n"
            f"```python\n# examples/{path.name}\n{code}\n```\n"
        )
    return "\n".join(entries)


def spectra() -> str:
    """The model over the published spectra, if those are at hand."""
    if not (folder := os.environ.get("FSLM_PROFILES")):
        print("skipped: the figure of spectra, since FSLM_PROFILES is not set", file=sys.stderr)
        return ""
    script = PROJECT / "scripts/validate.py"
    shell(sys.executable, script, "--published", folder, "--picture", "spectra.png")
    return image("spectra.png")


def home() -> str:
    """The README, with a part of the site's menu for each row of its table of pages."""
    text = (PROJECT / "README.md").read_text()
    for caption, links in re.findall(r"^\| (.*?) \| (\[.*) \|$", text, re.MULTILINE):
        pages = "\n".join(re.findall(r"\(docs/(.*?)\.md\)", links))
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{pages}\n```\n"
    return text.replace("](docs/", "](")


def completed(name: str, page: str, work: Path) -> str:
    """A page as the site shows it. Its code runs in a folder of its own under `work`."""
    page = home() if name == "index" else page
    (work / name).mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(work / name):
        page = run(page, {}) if name in PAGES_THAT_RUN else page
        makers = {"gallery": gallery, "spectra": spectra}
        return re.sub(r"<!-- (\w+) -->", lambda marker: makers[marker[1]](), page)


if __name__ == "__main__":
    print(run(Path(sys.argv[1]).read_text(), {}, has_slurm=True))
