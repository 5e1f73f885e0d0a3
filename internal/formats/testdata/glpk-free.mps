* Problem:
* Class:      MIP
* Rows:       3
* Columns:    5 (2 integer, 1 binary)
* Non-zeros:  10
* Format:     Free MPS
*
NAME
ROWS
 N R0000000
 G need
 L room
 E tie
COLUMNS
 f R0000000 1 need -1
 f tie 1
 M0000001 'MARKER' 'INTORG'
 n R0000000 -2.5 need 1
 n room 2 tie -1
 open R0000000 -6 room 5
 M0000002 'MARKER' 'INTEND'
 x(0) R0000000 -4 need 1
 x(0) room 3
 x(1) R0000000 -3 room 4
 x(1) tie 2
RHS
 RHS1 need 2 room 17
 RHS1 tie -1.5
BOUNDS
 FR BND1 f
 LO BND1 n -1
 PL BND1 n
 UP BND1 open 1
 UP BND1 x(0) 2.5
 UP BND1 x(1) 2.5
ENDATA
