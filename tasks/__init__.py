"""The steps of the pipeline, each a plain function over frames."""
