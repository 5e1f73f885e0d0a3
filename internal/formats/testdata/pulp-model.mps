*SENSE:Minimize
NAME          sample
ROWS
 N  OBJ
 L  room
 G  need
 E  tie
COLUMNS
    f         need      -1.000000000000e+00
    f         tie        1.000000000000e+00
    f         OBJ        1.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    n         room       2.000000000000e+00
    n         need       1.000000000000e+00
    n         tie       -1.000000000000e+00
    n         OBJ       -2.500000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    open      room       5.000000000000e+00
    open      OBJ       -6.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    x(0)      room       3.000000000000e+00
    x(0)      need       1.000000000000e+00
    x(0)      OBJ       -4.000000000000e+00
    x(1)      room       4.000000000000e+00
    x(1)      tie        2.000000000000e+00
    x(1)      OBJ       -3.000000000000e+00
RHS
    RHS       room       1.700000000000e+01
    RHS       need       2.000000000000e+00
    RHS       tie       -1.500000000000e+00
BOUNDS
 FR BND       f       
 LO BND       n         -1.000000000000e+00
 BV BND       open    
 UP BND       x(0)       2.500000000000e+00
 UP BND       x(1)       2.500000000000e+00
ENDATA
