"""Judges each column and sheet that nothing took: harmless where that can be shown, or else in doubt."""
