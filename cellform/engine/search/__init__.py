"""Finding designs. Nothing here proves anything."""
