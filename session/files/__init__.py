"""Songs on disk: opening, saving, exporting, watching and recovering them."""
