"""Install the project outside the checkout, from a wheel and from a git URL, and use its demo.

Only what is committed reaches the git install, so this also finds a file that was never added.
"""

import os
import re
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ["suitability", "investors", "ratings", "funds", "accounts", "audit", "core"]
PATIENCE = 600


def run(*command: object, cwd: Path = ROOT) -> str:
    arguments = [str(part) for part in command]
    return subprocess.run(arguments, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def require(condition: object, fault: str) -> None:
    if not condition:
        sys.exit(f"The installed package is faulty: {fault}")


def check_files(environment: Path) -> None:
    """Every tracked file of the packages is installed: methods, styles and the rest."""
    (packages,) = environment.glob("lib/python*/site-packages")
    tracked = run("git", "ls-files", "-z", *PACKAGES, "templates").strip("\0").split("\0")
    wanted = [re.sub("^templates/", "suitability/templates/", name) for name in tracked]
    wanted.append("suitability/locale/zh_Hans/LC_MESSAGES/django.mo")
    missing = [name for name in wanted if not (packages / name).is_file()]
    require(not missing, f"it lacks {missing}")


def fetch(address: str, language: str = "en") -> str:
    request = Request(address, headers={"Accept-Language": language})
    with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
        return response.read().decode()


def check_pages(site: str) -> None:
    require("基金适当性" in fetch(f"{site}/login/", "zh-CN"), "it has no Chinese translations")
    for page in ("/login/", "/api/v1/docs/"):
        assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', fetch(site + page))
        require(assets and all(fetch(site + asset) for asset in assets), f"{page} has no styles")
    require("/api/v1/matches/" in fetch(f"{site}/api/v1/schema/"), "it has no API schema")


def check_demo(environment: Path, home: Path) -> None:
    """The demo rates its funds and assesses its investors, so it needs the bundled data too."""
    with subprocess.Popen(
        [environment / "bin" / "suitability", "demo", "--port", "0"],
        cwd=home.parent,
        env=os.environ | {"SUITABILITY_HOME": str(home)},
        stdout=subprocess.PIPE,
        text=True,
    ) as demo:
        watchdog = threading.Timer(PATIENCE, demo.kill)
        watchdog.start()
        try:
            addresses = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in demo.stdout or ())
            site = next((address[0] for address in addresses if address), "")
            require(site, "the demo printed no address")
            check_pages(site)
        finally:
            demo.terminate()
            demo.communicate()
            watchdog.cancel()
    require(demo.returncode == 0, f"the demo ended with status {demo.returncode}")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="suitability-package-") as name:
        folder = Path(name)
        environment = folder / "environment"
        run(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # by way of the sdist
        run(sys.executable, "-m", "venv", environment)
        pip = [environment / "bin" / "pip", "--quiet", "--disable-pip-version-check"]
        sources = {"wheel": next(folder.glob("*.whl")), "git": f"git+{ROOT.as_uri()}"}
        for kind, source in sources.items():
            run(*pip, "install", "--constraint", ROOT / "constraints.txt", source, cwd=folder)
            check_files(environment)
            check_demo(environment, folder / f"home-{kind}")
            run(*pip, "uninstall", "--yes", "suitability", cwd=folder)
            print(f"{kind}: the demo works")


if __name__ == "__main__":
    main()
