"""Every timing constant, in seconds on the machine of docs/performance.md.

They decide whether a request is a waiting call or a job, how work is cut into chunks, and which of two exact methods
does it. No answer depends on them beyond its stated accuracy, so they may be retuned at will.
"""

# How long a piece of work should be.
CHUNK = 0.5  # of a job
BETWEEN_CHECKPOINTS = 0.1
WHILE_PLANNING = 0.2  # what a plan may spend on finding the size of its work
BRIEF_CALL = 0.01  # a waiting call that need not queue behind long ones
SMALL_JOB = 1.0  # a job that need not queue behind long ones

# The lattice engine. An update is one cell in one step of the uniformized chain.
LATTICE_SOLVE = 4e-5
LATTICE_STAGE = 1.5e-5
LATTICE_UPDATE = 4.5e-10
LATTICE_UPDATE_OUT_OF_CACHE = 6.75e-10
LATTICE_REPORT = 2e-5  # a further report time, or a further solve of a batch
LATTICE_THRESHOLD = 8e-6  # a further threshold
LATTICE_THRESHOLD_CELL = 1e-9
LATTICE_PRODUCT_BYTE = 5e-11  # joining the two halves of a batch
LATTICE_READING_STEP = 2e-9  # reading one solve off at a further time
JUMP_CHAIN = 5e-6
JUMP_CHAIN_CELL = 2.5e-9

# The transform engine, at one point of the circle. A term belongs to a series as long as the active size.
TRANSFORM_NODE = 2e-8
SERIES_TERM = 1.6e-9
SERIES_JOIN = 6e-10  # a product of two terms, where γ changes
FRACTION_TERM = 2e-9  # of the continued fraction
INVERSION_BAND = 5e-5
INVERSION_SUM = 6.4e-7  # one tail probability from a band's samples
CURVE_BAND = 1e-4
CURVE_VALUE = 4e-7
MOMENT_NODE = 5e-8
MOMENT_TERM = 2.5e-9
JOINT_ROW = 5e-5
JOINT_POINT = 6e-8
JOINT_STAGE = 4e-8
JOINT_TERM = 2e-9

# The active size, at one time.
POPULATION = 2e-5
POPULATION_TIME = 5e-7
POPULATION_TERM = 1e-8
POPULATION_RUN_TERM = 2e-9
POPULATION_START_TERM = 3e-10
POPULATION_POINT = 1e-8
POPULATION_POINT_TERM = 1e-9

# The spectral integral, at one node.
SPECTRAL = 5e-3
SPECTRAL_CELL = 3e-9
SPECTRAL_THRESHOLD_ROW = 2e-8

# The rough solver. A cell is one size at one set of lanes, in one step.
ROUGH_SOLVE = 8e-5
ROUGH_CELL = 4e-8

# Many fires at constant rates.
STEADY_FIRE = 3e-7
STEADY_START_TERM = 1e-8
STEADY_CHAIN_CELL = 2e-9
STEADY_BAND = 4e-6

# Simulation.
SIMULATION = 1e-3
SIMULATED_RUN = 1e-7
SIMULATED_EVENT = 1.4e-8
SIMULATED_REPORT = 6e-8
SIMULATED_PATH = 1e-3
TALLY = 6e-5  # of one chunk, member and time
TALLY_MERGE = 1e-4

# Python around the engines, in the decision operations.
BATCH_SCHEDULE = 1e-4  # one that is solved alone
BATCH_SUMMARY_STAGE = 8e-8
BATCH_CUT_STAGE = 1e-4
PLANS = 3e-4
PLAN_VARIABLE = 2e-7
SEARCH_STEP = 1.5e-3
ADJOINT = 2e-4
ADJOINT_SOLVES = 4.5  # its time, in forward solves
SURVIVAL_SLOPE = 1e-5
TIMING_RISK = 2e-4
REMOVAL_ROW = 1e-4
DELAY_STAGE = 1e-3
SWEEP_GROUP = 1.5e-3
PHASES = 0.02
PHASE_CELL = 2.5e-5
PHASE_POINT = 1e-9
PHASE_POINT_WITH_POWER = 1.5e-8
IGNITIONS = 0.02
IGNITION_RISK = 1.5e-4
IGNITION_SHARING = 0.05
IGNITION_SHARE = 1e-3
POLICY_SOLVE = 4e-5
POLICY_CELL = 1.5e-8
FIXED_PLAN = 5e-4
POLICY_ROW = 6e-5
DISPATCH_MEMBER = 5e-4
DISPATCH_ENTRY = 1e-6
DISPATCH_STEP = 3e-9  # of the dynamic programme
DISPATCH_SOLVER = 0.01
DISPATCH_SOLVER_COLUMN = 1e-4
COLUMN = 1.5e-5  # one visit to a set of units, in Python
COLUMN_CHOICE = 0.01
COLUMN_CHOICE_FIRE = 4e-3
RESERVE_TOTAL = 5e-4
RESERVE_IGNITION = 2e-3

# The front.
FRONT_CALL = 1.5e-4
FRONT_STEP = 7e-8  # of one member
FRONT_STEP_VALUE = 1e-8  # a threshold or a quantile's score in it
FRONT_STAGE = 3e-6  # of an exact solve, per starting firelet and threshold
FRONT_SOLVE = 5e-4
SCREEN_SET = 5e-5  # one set of units at one fire
QUICK_SEARCH = 0.1
QUICK_FIRE = 0.02
QUICK_KIND = 1e-3  # for each fire
FRONT_FIRE = 2.2e-3  # one set of resources at a fire with the usual members
UNIT_AT_FIRE = 2e-5
FORECAST_BYTE = 1e-6
WEATHER_ENTRY = 3e-5
FRONT_MEMBERS = 0.02  # matching those of a calibration
TABLE_FIRE = 1e-2  # a fire of `basing` or `replay`, before its solves
TABLE_SOLVE = 6e-4
SIMULATED_START = 4e-6
SIMULATED_UNIT = 3e-8  # for each start
COVER_CELL = 1e-5
FRONT_ROW = 1.5e-5  # of a layer, by a calibration
FRONT_ROW_TIME = 1e-6
LEVEL_ROW = 6e-6  # of a layer or a history, by a calibration of format 3
LEVEL_EVENT = 3e-6  # a size or a time in it
FRONT_FIT = 0.05
FRONT_FIT_CELL = 2e-9  # a row times the square of the terms
FRONT_FIT_ROW = 1e-4

# Files and fits.
WEATHER_HOUR = 1.2e-5
FILE = 1e-3
FILE_BYTE_READ = 5e-8
FILE_BYTE = 9e-8  # read and written again
FILE_RECORD = 1e-5
FILE_CELL = 2e-6
HISTORY_BYTE = 1e-7
LIKELIHOOD = 2e-4
LIKELIHOOD_ROW = 4e-7
LIKELIHOOD_CELL = 1e-9  # of the design matrix
INFORMATION_CELL = 4e-8

# Results.
RESULT_ENTRY = 3e-6  # an object: as a dict, as a model and as JSON
RESULT_NUMBER = 2e-7
RENDERING = 0.2
RENDERED_BYTE = 1e-7  # of the request, which is parsed again
