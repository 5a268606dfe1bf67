"""How large a game may be. docs/limits.md says what each limit costs in time and memory."""

MAX_ID_LENGTH = 200
MAX_NESTING = 32
MAX_FIELDS = 10_000
MAX_PAYOFF = 1e18
MAX_COUNT = 1_000_000
MAX_CAPACITY = 1_000_000_000
MAX_FLIGHTS = 200_000
MAX_SCHEDULES = 1_000_000
MAX_GROUPS = 10_000
MAX_RESOURCES = 200
MAX_TEAMS = 500
MAX_RISK_LEVELS = 100
MAX_WINDOWS = 300
MAX_ATTACK_METHODS = 20
MAX_PROTECTION = 20
MAX_CATEGORIES = 10_000_000
MAX_TARGETS = 500_000
MAX_CONSTRAINTS = 500_000
# A cell is one thing that a deployment counts: a group on a schedule, or a category at a team.
MAX_CELLS = 2_000_000
# Groups without a list of schedules multiply the cells at no cost in the request's size.
MAX_REPEATED_CELLS = 500_000
# An entry is a cell's place in one constraint or target.
MAX_ENTRIES = 20_000_000

MAX_BASES = 500
MAX_BASE_FLIGHT_PAIRS = 20_000_000
MAX_TOUR_FLIGHTS = 750_000
MAX_TOUR_SPAN_DAYS = 60
MAX_TOUR_MARSHALS = 10_000
MAX_TOUR_HOURS = 240
MAX_DUTY_LEGS = 10
MAX_ABSENCES = 200_000
MAX_STANDING_TOURS = 200_000
