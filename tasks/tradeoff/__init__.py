"""The trade-off between work days and workload: plans of one stage under one set of caps after another."""
