"""xlwings' own VBA, as it lies in the add-in, finds our configuration and makes a command that starts the server."""

import csv
import re
import subprocess
from pathlib import Path

import pytest
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import VBARuntimeError

from tests.hosts.excel.made_up_windows import PYTHON, XLWINGS, write
from tests.hosts.excel.simulated_excel import add_members, read_modules, without_attributes
from xlbondopt.hosts.excel.host import Excel

# The interpreter has no files, environment or DLLs. These take the place of the procedures that use them.
STAND_INS = """
Function Environ(variable): Environ = Application.Environment(variable): End Function
Function ExpandEnvironmentStrings(ByVal s)
    ExpandEnvironmentStrings = IIf(CStr(s) = "False", False, s) ' the interpreter cannot compare "False" with True
End Function
Function FileExists(ByVal path): FileExists = Application.HasFile(path): End Function
Function LoadLibrary(ByVal path): LoadLibrary = IIf(Application.HasFile(path), 1, 0): End Function
Function GetConfigFromFile(path, key, value)
    value = Application.Setting(path, key)
    GetConfigFromFile = value <> ""
End Function
Function XLPyDLLActivateAuto(result, ByVal commandLine, mode)
    result = commandLine
    XLPyDLLActivateAuto = 0
End Function
"""


def local(path):
    return Path(path.replace("\\", "/"))


def setting(path, key):
    rows = csv.reader(local(path).read_text("cp1252").splitlines())
    return next((value.replace("/", "\\") for name, value in rows if name.lower() == key.lower()), "")


def start_command(windows):
    source = re.sub(r"(?m)^.*\bDeclare .*\n", "", without_attributes(read_modules(windows.addin)["xlwings"]))
    source = re.sub(r"(?m)^( *#.*?) '.*", r"\1", source)  # nor does it read a comment after a directive
    for name in re.findall(r"(?m)^Function (\w+)", STAND_INS):
        source = re.sub(rf"(?ms)^Function {name}\(.*?^End Function", "", source)
    app = ExcelApplication()
    add_members(app.add_workbook(), FullName=lambda: str(windows.addin).replace("/", "\\"))
    add_members(
        app.application,
        Environment=lambda name: {"USERPROFILE": str(windows.home)}[name],
        HasFile=lambda path: local(path).is_file(),
        Setting=setting,
    )
    app.add_module(source, name="xlwings")
    app.add_module(STAND_INS, name="StandIns")
    return app.run("XLPy")


def test_the_command_starts_our_python_and_imports_nothing_from_excels_folder(windows):
    Excel().install()
    command = re.fullmatch(r'cmd\.exe +/K ""(.+?)" (-B -P -c) "(.+)""', start_command(windows))
    assert local(command[1]) == windows.python
    write(windows.home / "xlwings.py", b"raise SystemExit('a stray file was imported')")
    code = command[3].replace(r"\"", '"').replace("xlwings.serve('$(CLSID)')", "print(ascii(sys.path))")
    done = subprocess.run([PYTHON, *command[2].split(), code], cwd=windows.home, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "''" not in done.stdout
    assert "XLSTART" not in done.stdout.upper()


def test_it_seeks_the_dll_where_doctor_does(windows):
    Excel().install()
    for dll in windows.python.parent.parent.glob("*.dll"):
        dll.rename(windows.python.with_name(dll.name))
    assert "cmd.exe" in start_command(windows)
    for dll in windows.python.parent.glob("*.dll"):
        dll.unlink()
    with pytest.raises(VBARuntimeError, match=f"Could not load xlwings64-{XLWINGS}.dll"):
        start_command(windows)
