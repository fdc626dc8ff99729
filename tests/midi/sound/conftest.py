import pytest

from support.audio import installed_soundfont


@pytest.fixture(params=["numpy", "FluidSynth"])
def soundfont(request):
    """Runs the test with each synth."""
    return "none" if request.param == "numpy" else installed_soundfont()
