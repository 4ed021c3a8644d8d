NAME obstruction_form FREE
ROWS
 N obj
COLUMNS
 nothing obj 0
RHS
BOUNDS
 FX BND nothing 0
ENDATA
