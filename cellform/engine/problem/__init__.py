"""A plant and its limits as arrays. Each limit has one home here, which search and proof both call.

Machines that must stay together form one *unit*, and the engine places units. Most units are one machine.
"""

from cellform.engine.problem.candidates import Candidate, Problem
from cellform.engine.problem.goal import EXCEPTIONAL, VOIDS, Goal
from cellform.engine.problem.shop import Shop

__all__ = ["EXCEPTIONAL", "VOIDS", "Candidate", "Goal", "Problem", "Shop"]
