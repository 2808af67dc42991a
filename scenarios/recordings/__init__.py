"""The model of a recording, whatever its format: channels, markers, time and units."""
