"""`kouro tradeoff` plans one stage under rising caps, to show how more work days lighten the duties."""
