"""Other solvers of the paper's scaled equations. They share no code with plumewave.

With u = q/a, and a, q and g the ratios of b², b²W and b²G′ to those of a steady plume:

    a_t + (4/3) q_x       = (5/3x)  (q/√a − q)
    q_t + (4/3) (S q u)_x = (4S/3x) (g − q u)
    g_t + (4/3) (g u)_x   = 0
"""
