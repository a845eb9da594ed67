"""The command line, notebook execution, the scorecard and the plot style."""
