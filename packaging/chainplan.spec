# The PyInstaller recipe for Linux, Windows and macOS. build_standalone.py runs it.
import sys
from pathlib import Path

ROOT = Path(SPECPATH).parent
sys.path[:0] = str(ROOT), SPECPATH

from licence_texts import collect_licences
from PyInstaller.utils.hooks import collect_data_files

from cli.app import MODULES
from domain import VERSION

ICON = None if sys.platform == "linux" else str(ROOT / "build" / "chainplan.png")
data = [
    (str(path), str(path.parent.relative_to(ROOT)))
    for folder in ("docs", "domain", "gui", "reporting", "storage")
    for path in (ROOT / folder).rglob("*")
    if path.is_file() and path.suffix not in (".py", ".pyc")
]
data += collect_data_files("pptx")  # its blank presentation
back_ends = [f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")]

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=data,
    hiddenimports=[*(f"cli{module}" for module in MODULES), *back_ends],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # Optional imports of our libraries, and Dask, whose version must match the user's cluster.
    excludes=["dask", "distributed", "pandas", "tkinter", "pytest", "mypy", "readline", "yaml"]
    + ["PIL._avif", "PIL.AvifImagePlugin"],  # a picture format that nothing reads or writes
)
# The window is in English, and loads none of Qt's translations.
analysis.datas = [each for each in analysis.datas if not each[0].endswith(".qm")]
code = PYZ(analysis.pure)
# That hook gives matplotlib a new cache at each start, so that it lists every font again.
scripts = [script for script in analysis.scripts if script[0] != "pyi_rth_mplconfig"]


def program(name, **options):
    return EXE(code, scripts, exclude_binaries=True, name=name, icon=ICON, **options)


programs = [program("chainplan")]
if sys.platform != "linux":
    # The same program without a console, for shortcuts and for double-clicked projects.
    # There is no argv_emulation, since it takes the file events that Qt handles on macOS.
    programs.append(program("chainplanw", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="chainplan")
parts = (*scripts, *analysis.pure, *analysis.binaries, *analysis.datas)
collect_licences(Path(folder.name, "licences"), [source for _, source, _ in parts if source])

if sys.platform == "darwin":
    project = {
        "CFBundleTypeName": "ChainPlan project",
        "CFBundleTypeExtensions": ["chainplan"],
        "CFBundleTypeRole": "Editor",
    }
    BUNDLE(
        folder,
        name="ChainPlan.app",
        icon=ICON,
        version=VERSION,
        bundle_identifier="org.chainplan.ChainPlan",
        info_plist={
            "CFBundleExecutable": "chainplanw",
            "CFBundleDocumentTypes": [project],
            "LSBackgroundOnly": False,
        },
    )
