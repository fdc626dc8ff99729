import subprocess
import sys

from support.terminal import mutui


def test_python_dash_m_is_the_command(write, tmp_path):
    song = write("480: C3 nonsense")
    command = [sys.executable, "-m", "mutui", "check", song]
    module = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    script = mutui("check", song)
    assert module.returncode == 1
    assert (module.stdout, module.stderr) == (script.stdout, script.stderr)
