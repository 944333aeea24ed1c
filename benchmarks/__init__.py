"""Speed and memory of plumewave, beside other solvers of the same equations. See README.md."""
