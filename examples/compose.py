"""Compose a new variant: a ring of particles with opposed factors, started from a Sobol design."""

import swarmkit as sk
from swarmkit import problems

flight = sk.Flight(
    leaders=sk.Ring(radius=2),
    factors=sk.CorrelatedFactors(rho=-0.5),
    velocity=sk.SpeedLimit(sk.Inertia(w=sk.Linear(0.9, 0.4), c1=1.5, c2=1.5), fraction=0.2),
    boundary=sk.Mirror(),
)
loop = sk.SwarmLoop(
    size=32, launch=sk.Launch(sk.SobolPoints()), steps=[flight], archive=sk.BestArchive()
)
result = loop.run(problems.get("ackley", n_variables=10), max_evaluations=20_000, seed=1)
print(loop)
print(result.message)
