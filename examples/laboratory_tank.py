"""Fresh water rises from a nozzle in a salt-stratified tank, and then its flow is trebled.

The tank and the flows are made up. The pictures and the result go to the current folder.
"""

import plumewave as pw

MILLILITRE = 1e-6  # m³

tank = pw.Ambient.from_density(z=[0, 0.6], density=[1030, 1010], surface=0.6)
weak, strong = 1 * MILLILITRE, 3 * MILLILITRE

# The steady plumes before and after the change.
for flow in (weak, strong):
    plume = pw.steady(pw.Source(radius=0.0025, volume_flux=flow, density=998), tank)
    print(f"{flow / MILLILITRE:.0f} mL/s rises {100 * plume.top_height:.1f} cm")

# How the one turns into the other.
nozzle = pw.Source(radius=0.0025, volume_flux=pw.step(weak, strong, at=10), density=998)
run = pw.simulate(nozzle, tank, duration=60, times=241)
top = run.top_height
halfway = top.time[top > (top[0] + top[-1]) / 2][0]
print(f"The top is halfway there {halfway - 10:.1f} s after the change")

pw.save(run, "laboratory_tank.nc")
pw.plot.overview(run, title="A laboratory tank (made-up data)").savefig("laboratory_tank.png")
pw.plot.profiles(run, times=[0, 11, 12, 13, 60]).savefig("laboratory_tank_profiles.png")
