* A night at a bakery: how many trays of each kind earn the most?
NAME          bakery
OBJSENSE
    MAX
ROWS
 N  profit
 L  oven
 L  flour
 L  hands
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    bread     profit              30   oven                 2
    bread     flour                8   hands                1
    buns      profit              45   oven               1.5
    buns      flour                5   hands                2
    cake      profit              70   oven                 3
    cake      flour                3   hands                4
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       oven                25   flour               70
    RHS       hands               23
BOUNDS
 LO BND       bread                2
 PL BND       buns
 UP BND       cake                 4
ENDATA
