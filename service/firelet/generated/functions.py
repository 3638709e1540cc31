"""Each operation as a function that computes in this process."""

# Generated from the request models by scripts/generate. Do not edit.
from firelet.calling import in_process
from firelet.generated import signatures
from firelet.operations.catalog import find

attack = in_process(signatures.attack, find("attack"))
deployment = in_process(signatures.deployment, find("deployment"))
basing = in_process(signatures.basing, find("basing"))
weather = in_process(signatures.weather, find("weather"))
forecast = in_process(signatures.forecast, find("forecast"))
distribution = in_process(signatures.distribution, find("distribution"))
escape = in_process(signatures.escape, find("escape"))
simulate = in_process(signatures.simulate, find("simulate"))
allocation = in_process(signatures.allocation, find("allocation"))
phases = in_process(signatures.phases, find("phases"))
sweep = in_process(signatures.sweep, find("sweep"))
removal = in_process(signatures.removal, find("removal"))
delay = in_process(signatures.delay, find("delay"))
ignitions = in_process(signatures.ignitions, find("ignitions"))
policy = in_process(signatures.policy, find("policy"))
dispatch = in_process(signatures.dispatch, find("dispatch"))
incidents = in_process(signatures.incidents, find("incidents"))
calibration = in_process(signatures.calibration, find("calibration"))
replay = in_process(signatures.replay, find("replay"))
