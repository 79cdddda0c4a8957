"""The numbers by which detection names columns, and decides how sure a reading is."""

# Naming. A sum that holds in every row counts 1 towards a set of roles, and a header less, since headers
# are in any language and are sometimes wrong.
HEADER_SAYS, HEADER_MAY_SAY, USER_SAYS = 0.7, 0.2, 9.0
# The rule for a start counts double: it alone tells a queue from any other table of sums.
QUEUE_RULE = 2.0
# A sum that holds in fewer rows than this is taken for chance.
FITS = 0.6
# With no header to go by, it must hold in this share, and in at least this many rows that are not all zeros.
FITS_WELL, FEWEST_ROWS_UNNAMED = 0.8, 5
# A column of servers that no header names must explain this share of the starts.
FITS_NEARLY_ALWAYS = 0.95
# A table of the right kind has headers for at least so many of its roles, or is shown by its sums.
FEWEST_NAMED_ROLES = 3
# Columns are named on their first rows alone.
SAMPLE_ROWS = 120

# Certainty. More departing cells than this count and this share, with no one mistake behind them, may mean
# that the column has another rule. They are then questions.
SLIPS = 2
SLIPS_IF_NAMED, SLIPS_IF_UNNAMED = (SLIPS, 0.15), (1, 0.03)
# A parameter, such as the level that is ordered up to, is sure once this many rows give it.
FEWEST_AGREEING = 3
# Of two readings, the better judges more cells right; a departing cell counts as this many against it.
DEPARTURE_COSTS = 3

# Times. Cells written to hundredths or finer may each be rounded; coarser ones only if several sums show it.
FINE_STEP, FEWEST_ROUNDED = 0.01, 2
# A start that is late by less than this share of a usual service was timed with a watch.
LAG_SHARE = 0.2
# A choice among free servers is a rule, and no chance, once it holds in this many rows.
FEWEST_CHOICES = 20
MOST_SERVERS = 20

# A student's own draws. An average this many standard errors out is sent for review, and one value
# throughout is taken for filling where its chance is below the second.
MOST_DEVIATIONS, NEVER_BY_CHANCE = 5, 1e-4
