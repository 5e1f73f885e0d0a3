NAME          shuffled
OBJSENSE
    MAX
ROWS
 N  obj
 L  c1
 L  c2
 G  c3
 L  c4
 L  c5
 L  c6
 L  c7
 L  c8
 L  c9
 L  c10
 G  c11
 L  c12
 L  c13
 L  c14
 G  c15
 L  c16
 L  c17
 G  c18
 L  c19
 L  c20
 L  c21
 L  c22
 G  c23
 G  c24
 L  c25
 L  c26
 L  c27
 L  c28
 G  c29
 G  c30
 G  c31
 L  c32
 G  c33
 L  c34
 L  c35
 G  c36
 L  c37
 G  c38
 L  c39
 L  c40
 L  c41
 L  c42
 L  c43
 L  c44
 L  c45
 L  c46
 L  c47
 L  c48
 L  c49
 L  c50
 L  c51
 L  c52
 L  c53
 G  c54
 L  c55
 L  c56
 L  c57
 G  c58
 L  c59
 L  c60
 L  c61
 G  c62
 L  c63
 L  c64
 G  c65
 L  c66
 G  c67
 L  c68
 L  c69
 G  c70
 G  c71
 G  c72
 G  c73
 G  c74
 L  c75
 L  c76
 L  c77
 L  c78
 L  c79
 G  c80
 L  c81
 G  c82
 G  c83
 L  c84
 G  c85
 L  c86
 G  c87
 G  c88
 L  c89
 L  c90
 L  c91
 G  c92
 L  c93
 G  c94
 L  c95
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        obj       19
    x1        c22       34
    x1        c26       34
    x1        c45       34
    x1        c68       34
    x1        c70       -34
    x1        c72       -34
    x1        c91       34
    x2        obj       100
    x2        c16       89
    x2        c22       89
    x2        c26       89
    x2        c52       89
    x2        c68       89
    x2        c72       -89
    x2        c91       89
    x3        obj       39
    x3        c1        66
    x3        c13       66
    x3        c25       66
    x3        c34       66
    x3        c40       66
    x3        c61       66
    x4        obj       54
    x4        c87       -46
    x5        obj       28
    x5        c74       -54
    x5        c82       -54
    x6        obj       93
    x6        c28       43
    x6        c30       -43
    x6        c36       -43
    x6        c58       -43
    x6        c64       43
    x7        obj       69
    x7        c22       10
    x7        c26       10
    x7        c68       10
    x7        c72       -10
    x7        c91       10
    x8        obj       17
    x8        c34       77
    x8        c61       77
    x9        obj       42
    x9        c1        23
    x9        c13       23
    x9        c17       23
    x9        c44       23
    x10       obj       38
    x10       c37       12
    x11       obj       37
    x11       c8        57
    x11       c31       -57
    x11       c48       57
    x11       c49       57
    x11       c56       57
    x11       c62       -57
    x11       c71       -57
    x11       c77       57
    x11       c83       -57
    x12       obj       88
    x12       c16       64
    x12       c22       64
    x12       c72       -64
    x12       c91       64
    x13       obj       1
    x13       c5        37
    x13       c6        37
    x13       c7        37
    x13       c21       37
    x13       c38       -37
    x13       c89       37
    x13       c93       37
    x14       obj       53
    x14       c17       66
    x14       c44       66
    x15       obj       5
    x15       c9        24
    x15       c80       -24
    x16       obj       27
    x16       c14       43
    x16       c53       43
    x16       c54       -43
    x16       c63       43
    x16       c73       -43
    x17       obj       61
    x17       c5        19
    x17       c15       -19
    x17       c20       19
    x17       c21       19
    x17       c23       -19
    x17       c38       -19
    x17       c85       -19
    x17       c89       19
    x17       c93       19
    x18       obj       74
    x18       c74       -46
    x18       c82       -46
    x19       obj       80
    x19       c20       72
    x20       obj       66
    x20       c3        -31
    x20       c27       31
    x20       c35       31
    x20       c51       31
    x21       obj       55
    x21       c8        28
    x21       c11       -28
    x21       c48       28
    x21       c56       28
    x21       c62       -28
    x21       c71       -28
    x21       c77       28
    x21       c83       -28
    x22       obj       75
    x22       c10       51
    x22       c19       51
    x22       c43       51
    x22       c69       51
    x22       c79       51
    x22       c90       51
    x23       obj       75
    x23       c19       18
    x23       c43       18
    x23       c69       18
    x24       obj       44
    x24       c95       32
    x25       obj       93
    x25       c27       96
    x25       c35       96
    x25       c41       96
    x25       c51       96
    x25       c65       -96
    x26       obj       70
    x26       c42       19
    x26       c74       -19
    x26       c82       -19
    x27       obj       12
    x27       c2        100
    x27       c12       100
    x27       c28       100
    x27       c30       -100
    x27       c32       100
    x27       c55       100
    x27       c66       100
    x27       c67       -100
    x27       c95       100
    x28       obj       4
    x28       c28       81
    x28       c30       -81
    x28       c64       81
    x29       obj       99
    x29       c9        61
    x29       c42       61
    x29       c60       61
    x29       c80       -61
    x30       obj       28
    x30       c32       38
    x30       c55       38
    x30       c66       38
    x30       c67       -38
    x30       c86       38
    x30       c88       -38
    x30       c95       38
    x31       obj       34
    x31       c24       -18
    x31       c31       -18
    x31       c46       18
    x31       c49       18
    x31       c57       18
    x31       c84       18
    x31       c87       -18
    x32       obj       29
    x32       c18       -42
    x32       c37       42
    x32       c45       42
    x32       c70       -42
    x33       obj       86
    x33       c18       -69
    x33       c36       -69
    x33       c37       69
    x33       c58       -69
    x34       obj       95
    x34       c32       98
    x34       c55       98
    x34       c66       98
    x34       c67       -98
    x34       c86       98
    x34       c88       -98
    x34       c95       98
    x35       obj       8
    x35       c30       -69
    x35       c64       69
    x36       obj       92
    x36       c11       -14
    x36       c29       -14
    x36       c53       14
    x36       c59       14
    x36       c62       -14
    x36       c63       14
    x36       c73       -14
    x36       c75       14
    x36       c76       14
    x37       obj       67
    x37       c3        -12
    x37       c6        12
    x37       c7        12
    x37       c27       12
    x37       c35       12
    x37       c51       12
    x38       obj       69
    x38       c2        89
    x38       c12       89
    x38       c28       89
    x38       c32       89
    x38       c55       89
    x38       c66       89
    x38       c67       -89
    x38       c86       89
    x38       c95       89
    x39       obj       98
    x39       c5        100
    x39       c7        100
    x39       c15       -100
    x39       c20       100
    x39       c21       100
    x39       c23       -100
    x39       c38       -100
    x39       c85       -100
    x39       c89       100
    x39       c93       100
    x40       obj       67
    x40       c31       -63
    x40       c48       63
    x40       c49       63
    x40       c71       -63
    x40       c77       63
    x40       c83       -63
    x41       obj       70
    x41       c2        5
    x41       c12       5
    x41       c32       5
    x41       c55       5
    x41       c60       5
    x41       c66       5
    x41       c67       -5
    x41       c86       5
    x41       c88       -5
    x41       c95       5
    x42       obj       36
    x42       c14       77
    x42       c15       -77
    x42       c20       77
    x42       c23       -77
    x42       c47       77
    x42       c53       77
    x42       c54       -77
    x42       c63       77
    x42       c73       -77
    x42       c85       -77
    x43       obj       39
    x43       c5        48
    x43       c6        48
    x43       c7        48
    x43       c89       48
    x44       obj       96
    x44       c15       -37
    x44       c20       37
    x44       c21       37
    x44       c23       -37
    x44       c38       -37
    x44       c47       37
    x44       c85       -37
    x44       c89       37
    x44       c93       37
    x45       obj       25
    x45       c49       31
    x46       obj       90
    x46       c9        28
    x46       c42       28
    x46       c60       28
    x46       c74       -28
    x46       c80       -28
    x46       c88       -28
    x47       obj       74
    x47       c14       46
    x47       c20       46
    x47       c47       46
    x47       c54       -46
    x47       c85       -46
    x48       obj       27
    x48       c40       55
    x48       c52       55
    x48       c61       55
    x49       obj       67
    x49       c5        76
    x49       c7        76
    x49       c15       -76
    x49       c20       76
    x49       c21       76
    x49       c23       -76
    x49       c38       -76
    x49       c85       -76
    x49       c89       76
    x49       c93       76
    x50       obj       13
    x50       c24       -77
    x50       c31       -77
    x50       c46       77
    x50       c49       77
    x50       c57       77
    x50       c84       77
    x51       obj       6
    x51       c26       80
    x51       c68       80
    x51       c70       -80
    x51       c72       -80
    x51       c91       80
    x52       obj       18
    x52       c15       -33
    x52       c23       -33
    x52       c85       -33
    x53       obj       28
    x53       c41       72
    x54       obj       82
    x54       c8        30
    x54       c31       -30
    x54       c46       30
    x54       c48       30
    x54       c49       30
    x54       c56       30
    x54       c71       -30
    x54       c77       30
    x54       c83       -30
    x54       c84       30
    x55       obj       16
    x55       c53       45
    x55       c63       45
    x55       c73       -45
    x56       obj       7
    x56       c19       33
    x56       c90       33
    x57       obj       24
    x57       c50       75
    x57       c92       -75
    x58       obj       66
    x58       c14       12
    x58       c15       -12
    x58       c20       12
    x58       c23       -12
    x58       c38       -12
    x58       c47       12
    x58       c54       -12
    x58       c73       -12
    x58       c85       -12
    x58       c93       12
    x59       obj       23
    x59       c42       72
    x59       c74       -72
    x59       c82       -72
    x60       obj       41
    x60       c28       94
    x60       c30       -94
    x60       c64       94
    x61       obj       37
    x61       c11       -16
    x61       c59       16
    x61       c75       16
    x62       obj       88
    x62       c13       95
    x62       c16       95
    x62       c25       95
    x62       c34       95
    x62       c40       95
    x62       c52       95
    x62       c61       95
    x63       obj       17
    x63       c1        99
    x63       c13       99
    x63       c17       99
    x63       c25       99
    x64       obj       83
    x64       c14       59
    x64       c20       59
    x64       c23       -59
    x64       c47       59
    x64       c54       -59
    x64       c73       -59
    x64       c85       -59
    x65       obj       6
    x65       c4        44
    x65       c33       -44
    x65       c50       44
    x65       c92       -44
    x65       c94       -44
    x66       obj       20
    x66       c12       85
    x67       obj       72
    x67       c26       70
    x67       c45       70
    x67       c68       70
    x67       c70       -70
    x68       obj       98
    x68       c28       91
    x68       c30       -91
    x69       obj       55
    x69       c4        65
    x69       c33       -65
    x69       c50       65
    x69       c87       -65
    x69       c92       -65
    x69       c94       -65
    x70       obj       63
    x70       c1        12
    x70       c17       12
    x70       c44       12
    x71       obj       6
    x71       c2        85
    x71       c12       85
    x71       c32       85
    x71       c55       85
    x71       c60       85
    x71       c66       85
    x71       c67       -85
    x71       c86       85
    x71       c88       -85
    x71       c95       85
    x72       obj       31
    x72       c8        25
    x72       c11       -25
    x72       c29       -25
    x72       c56       25
    x72       c59       25
    x72       c62       -25
    x72       c75       25
    x72       c76       25
    x72       c83       -25
    x73       obj       50
    x73       c2        88
    x73       c12       88
    x73       c28       88
    x73       c30       -88
    x73       c64       88
    x73       c66       88
    x73       c67       -88
    x73       c95       88
    x74       obj       45
    x74       c38       -17
    x75       obj       82
    x75       c3        -84
    x75       c5        84
    x75       c6        84
    x75       c7        84
    x75       c21       84
    x75       c27       84
    x75       c89       84
    x75       c93       84
    x76       obj       45
    x76       c1        57
    x76       c13       57
    x76       c17       57
    x76       c25       57
    x76       c34       57
    x76       c40       57
    x76       c61       57
    x77       obj       16
    x77       c36       -3
    x78       obj       25
    x78       c14       36
    x78       c47       36
    x78       c53       36
    x78       c54       -36
    x78       c73       -36
    x79       obj       68
    x79       c14       46
    x79       c15       -46
    x79       c20       46
    x79       c21       46
    x79       c23       -46
    x79       c38       -46
    x79       c47       46
    x79       c54       -46
    x79       c73       -46
    x79       c85       -46
    x79       c93       46
    x80       obj       98
    x80       c44       21
    x80       c65       -21
    x80       c81       21
    x81       obj       28
    x81       c5        78
    x81       c15       -78
    x81       c20       78
    x81       c21       78
    x81       c23       -78
    x81       c38       -78
    x81       c85       -78
    x81       c89       78
    x81       c93       78
    x82       obj       28
    x82       c39       87
    x82       c79       87
    x82       c90       87
    x82       c94       -87
    x83       obj       14
    x83       c1        94
    x83       c17       94
    x83       c44       94
    x84       obj       28
    x84       c56       98
    x85       obj       85
    x85       c34       88
    x85       c61       88
    x86       obj       89
    x86       c33       -63
    x86       c87       -63
    x86       c92       -63
    x87       obj       39
    x87       c8        21
    x87       c31       -21
    x87       c46       21
    x87       c48       21
    x87       c49       21
    x87       c56       21
    x87       c62       -21
    x87       c71       -21
    x87       c77       21
    x87       c83       -21
    x87       c84       21
    x88       obj       86
    x88       c55       58
    x88       c60       58
    x88       c86       58
    x88       c88       -58
    x89       obj       84
    x89       c8        79
    x89       c11       -79
    x89       c29       -79
    x89       c48       79
    x89       c56       79
    x89       c59       79
    x89       c62       -79
    x89       c75       79
    x89       c77       79
    x89       c83       -79
    x90       obj       73
    x90       c38       -92
    x91       obj       57
    x91       c3        -5
    x91       c6        5
    x91       c27       5
    x91       c35       5
    x91       c41       5
    x91       c51       5
    x91       c65       -5
    x92       obj       45
    x92       c31       -29
    x92       c46       29
    x92       c49       29
    x92       c71       -29
    x93       obj       69
    x93       c58       -100
    x94       obj       29
    x94       c4        71
    x94       c39       71
    x94       c94       -71
    x95       obj       94
    x95       c9        23
    x95       c42       23
    x96       obj       94
    x96       c11       -31
    x96       c29       -31
    x96       c53       31
    x96       c59       31
    x96       c63       31
    x96       c75       31
    x96       c76       31
    x97       obj       22
    x97       c32       53
    x97       c55       53
    x97       c66       53
    x97       c67       -53
    x97       c86       53
    x97       c88       -53
    x97       c95       53
    x98       obj       99
    x98       c10       80
    x98       c69       80
    x99       obj       94
    x99       c20       64
    x99       c23       -64
    x99       c47       64
    x99       c54       -64
    x99       c85       -64
    x100      obj       39
    x100      c24       -98
    x100      c87       -98
    x101      obj       62
    x101      c29       -11
    x101      c76       11
    x102      obj       80
    x102      c10       71
    x102      c43       71
    x102      c69       71
    x102      c78       71
    x103      obj       93
    x103      c16       4
    x103      c22       4
    x103      c25       4
    x103      c34       4
    x103      c40       4
    x103      c52       4
    x103      c61       4
    x103      c72       -4
    x104      obj       21
    x104      c45       72
    x105      obj       44
    x105      c1        29
    x105      c13       29
    x105      c17       29
    x106      obj       5
    x106      c8        60
    x106      c11       -60
    x106      c56       60
    x106      c59       60
    x106      c62       -60
    x106      c77       60
    x106      c83       -60
    x107      obj       62
    x107      c6        23
    x107      c7        23
    x108      obj       91
    x108      c27       43
    x108      c51       43
    x109      obj       16
    x109      c74       -36
    x109      c82       -36
    x110      obj       75
    x110      c8        8
    x110      c11       -8
    x110      c56       8
    x110      c59       8
    x110      c62       -8
    x110      c75       8
    x111      obj       34
    x111      c26       61
    x111      c68       61
    x111      c70       -61
    x111      c72       -61
    x111      c91       61
    x112      obj       32
    x112      c2        18
    x112      c12       18
    x112      c28       18
    x112      c30       -18
    x113      obj       44
    x113      c19       53
    x113      c90       53
    x114      obj       47
    x114      c42       93
    x114      c74       -93
    x114      c82       -93
    x115      obj       89
    x115      c34       68
    x116      obj       38
    x116      c63       58
    x116      c76       58
    x117      obj       8
    x117      c30       -12
    x117      c64       12
    x118      obj       95
    x118      c19       55
    x118      c43       55
    x118      c90       55
    x119      obj       34
    x119      c35       44
    x119      c51       44
    x120      obj       99
    x120      c82       -58
    x121      obj       75
    x121      c26       89
    x121      c68       89
    x122      obj       62
    x122      c10       72
    x122      c69       72
    x122      c78       72
    x123      obj       39
    x123      c35       35
    x123      c41       35
    x123      c65       -35
    x124      obj       61
    x124      c40       74
    x124      c61       74
    x125      obj       31
    x125      c8        1
    x125      c48       1
    x125      c56       1
    x125      c62       -1
    x125      c77       1
    x125      c83       -1
    x126      obj       21
    x126      c24       -31
    x126      c31       -31
    x126      c33       -31
    x126      c46       31
    x126      c49       31
    x126      c57       31
    x126      c84       31
    x126      c87       -31
    x127      obj       36
    x127      c59       37
    x128      obj       53
    x128      c2        16
    x128      c12       16
    x128      c28       16
    x128      c30       -16
    x128      c64       16
    x128      c66       16
    x128      c67       -16
    x129      obj       47
    x129      c3        -1
    x129      c5        1
    x129      c6        1
    x129      c7        1
    x129      c21       1
    x129      c27       1
    x129      c35       1
    x129      c51       1
    x129      c89       1
    x130      obj       12
    x130      c1        100
    x130      c13       100
    x130      c25       100
    x130      c34       100
    x130      c40       100
    x130      c52       100
    x130      c61       100
    x131      obj       5
    x131      c2        99
    x131      c28       99
    x131      c30       -99
    x131      c64       99
    x132      obj       54
    x132      c31       -69
    x133      obj       83
    x133      c14       19
    x133      c53       19
    x133      c63       19
    x133      c73       -19
    x133      c76       19
    x134      obj       62
    x134      c2        80
    x134      c12       80
    x134      c28       80
    x134      c32       80
    x134      c66       80
    x134      c67       -80
    x134      c95       80
    x135      obj       65
    x135      c4        86
    x135      c39       86
    x135      c94       -86
    x136      obj       35
    x136      c31       -25
    x136      c46       25
    x136      c49       25
    x136      c71       -25
    x136      c84       25
    x137      obj       36
    x137      c15       -99
    x137      c23       -99
    x137      c38       -99
    x138      obj       51
    x138      c74       -69
    x138      c82       -69
    x139      obj       86
    x139      c18       -43
    x139      c26       43
    x139      c45       43
    x139      c68       43
    x139      c70       -43
    x139      c91       43
    x140      obj       58
    x140      c4        40
    x140      c24       -40
    x140      c33       -40
    x140      c50       40
    x140      c57       40
    x140      c87       -40
    x140      c92       -40
    x141      obj       23
    x141      c5        98
    x141      c6        98
    x141      c7        98
    x141      c15       -98
    x141      c21       98
    x141      c38       -98
    x141      c89       98
    x141      c93       98
    x142      obj       93
    x142      c74       -78
    x142      c82       -78
    x143      obj       34
    x143      c15       -60
    x143      c38       -60
    x143      c93       60
    x144      obj       78
    x144      c16       33
    x144      c22       33
    x144      c26       33
    x144      c68       33
    x144      c70       -33
    x144      c72       -33
    x144      c91       33
    x145      obj       71
    x145      c3        -100
    x145      c5        100
    x145      c6        100
    x145      c7        100
    x145      c27       100
    x145      c35       100
    x145      c51       100
    x146      obj       83
    x146      c86       68
    x146      c88       -68
    x147      obj       36
    x147      c4        82
    x147      c50       82
    x147      c92       -82
    x147      c94       -82
    x148      obj       22
    x148      c10       94
    x148      c19       94
    x148      c43       94
    x148      c69       94
    x148      c90       94
    x149      obj       75
    x149      c2        21
    x149      c28       21
    x149      c30       -21
    x149      c36       -21
    x149      c58       -21
    x149      c64       21
    x150      obj       41
    x150      c12       67
    x150      c32       67
    x150      c55       67
    x150      c60       67
    x150      c66       67
    x150      c67       -67
    x150      c80       -67
    x150      c86       67
    x150      c88       -67
    x150      c95       67
    x151      obj       45
    x151      c10       17
    x151      c78       17
    x152      obj       99
    x152      c78       96
    x153      obj       62
    x153      c21       52
    x153      c89       52
    x153      c93       52
    x154      obj       86
    x154      c32       89
    x154      c55       89
    x154      c86       89
    x154      c88       -89
    x155      obj       78
    x155      c4        100
    x155      c50       100
    x155      c92       -100
    x155      c94       -100
    x156      obj       39
    x156      c26       25
    x156      c70       -25
    x157      obj       76
    x157      c8        38
    x157      c11       -38
    x157      c48       38
    x157      c56       38
    x157      c59       38
    x157      c62       -38
    x157      c71       -38
    x157      c77       38
    x157      c83       -38
    x158      obj       79
    x158      c74       -38
    x158      c82       -38
    x159      obj       92
    x159      c68       58
    x160      obj       98
    x160      c92       -24
    x161      obj       16
    x161      c40       10
    x162      obj       11
    x162      c2        82
    x162      c28       82
    x162      c30       -82
    x163      obj       26
    x163      c30       -75
    x163      c64       75
    x164      obj       4
    x164      c14       14
    x164      c15       -14
    x164      c20       14
    x164      c23       -14
    x164      c38       -14
    x164      c47       14
    x164      c54       -14
    x164      c85       -14
    x165      obj       66
    x165      c60       46
    x165      c80       -46
    x166      obj       76
    x166      c31       -63
    x166      c48       63
    x166      c49       63
    x166      c71       -63
    x166      c77       63
    x167      obj       3
    x167      c16       17
    x167      c22       17
    x167      c26       17
    x167      c68       17
    x167      c70       -17
    x167      c72       -17
    x167      c91       17
    x168      obj       92
    x168      c46       37
    x168      c84       37
    x169      obj       13
    x169      c19       65
    x169      c39       65
    x169      c43       65
    x169      c79       65
    x169      c90       65
    x170      obj       39
    x170      c5        41
    x170      c21       41
    x170      c89       41
    x171      obj       100
    x171      c18       -62
    x171      c36       -62
    x171      c37       62
    x171      c45       62
    x171      c58       -62
    x171      c64       62
    x172      obj       94
    x172      c2        82
    x172      c12       82
    x172      c28       82
    x172      c30       -82
    x172      c67       -82
    x173      obj       100
    x173      c1        83
    x173      c17       83
    x174      obj       84
    x174      c32       88
    x174      c55       88
    x174      c66       88
    x174      c86       88
    x174      c88       -88
    x174      c95       88
    x175      obj       18
    x175      c11       -4
    x175      c29       -4
    x175      c53       4
    x175      c59       4
    x175      c63       4
    x175      c73       -4
    x175      c75       4
    x175      c76       4
    x176      obj       23
    x176      c19       10
    x176      c90       10
    x177      obj       1
    x177      c24       -56
    x177      c31       -56
    x177      c46       56
    x177      c49       56
    x177      c57       56
    x177      c84       56
    x177      c87       -56
    x178      obj       84
    x178      c8        53
    x178      c31       -53
    x178      c46       53
    x178      c48       53
    x178      c49       53
    x178      c57       53
    x178      c71       -53
    x178      c77       53
    x178      c83       -53
    x178      c84       53
    x179      obj       6
    x179      c4        3
    x179      c39       3
    x179      c50       3
    x179      c79       3
    x179      c94       -3
    x180      obj       22
    x180      c28       99
    x180      c30       -99
    x181      obj       3
    x181      c4        27
    x181      c50       27
    x181      c92       -27
    x182      obj       46
    x182      c1        12
    x182      c13       12
    x182      c25       12
    x183      obj       94
    x183      c9        58
    x183      c80       -58
    x184      obj       43
    x184      c19       62
    x184      c39       62
    x184      c43       62
    x184      c79       62
    x184      c90       62
    x184      c94       -62
    x185      obj       1
    x185      c1        2
    x185      c13       2
    x185      c17       2
    x186      obj       45
    x186      c63       63
    x186      c76       63
    x187      obj       87
    x187      c22       57
    x188      obj       26
    x188      c81       10
    x189      obj       39
    x189      c3        -71
    x189      c27       71
    x189      c35       71
    x189      c41       71
    x189      c51       71
    x190      obj       56
    x190      c14       98
    x190      c15       -98
    x190      c20       98
    x190      c21       98
    x190      c23       -98
    x190      c38       -98
    x190      c47       98
    x190      c54       -98
    x190      c73       -98
    x190      c85       -98
    x190      c93       98
    x191      obj       29
    x191      c31       -39
    x191      c46       39
    x191      c48       39
    x191      c49       39
    x191      c71       -39
    x191      c84       39
    x192      obj       87
    x192      c29       -87
    x192      c53       87
    x192      c63       87
    x192      c73       -87
    x192      c75       87
    x192      c76       87
    x193      obj       42
    x193      c3        -93
    x193      c6        93
    x193      c7        93
    x194      obj       46
    x194      c84       20
    x195      obj       85
    x195      c29       -85
    x195      c53       85
    x195      c59       85
    x195      c63       85
    x195      c73       -85
    x195      c75       85
    x195      c76       85
    x196      obj       28
    x196      c24       -54
    x196      c31       -54
    x196      c33       -54
    x196      c46       54
    x196      c49       54
    x196      c57       54
    x196      c84       54
    x196      c87       -54
    x197      obj       15
    x197      c58       -4
    x198      obj       49
    x198      c31       -46
    x198      c49       46
    x199      obj       70
    x199      c36       -57
    x199      c37       57
    x200      obj       93
    x200      c16       40
    x200      c22       40
    x200      c40       40
    x200      c52       40
    x200      c72       -40
    x200      c91       40
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       c1        150
    RHS       c2        150
    RHS       c3        -150
    RHS       c4        150
    RHS       c5        150
    RHS       c6        150
    RHS       c7        150
    RHS       c8        150
    RHS       c9        150
    RHS       c10       150
    RHS       c11       -150
    RHS       c12       150
    RHS       c13       150
    RHS       c14       150
    RHS       c15       -150
    RHS       c16       150
    RHS       c17       150
    RHS       c18       -150
    RHS       c19       150
    RHS       c20       150
    RHS       c21       150
    RHS       c22       150
    RHS       c23       -150
    RHS       c24       -150
    RHS       c25       150
    RHS       c26       150
    RHS       c27       150
    RHS       c28       150
    RHS       c29       -150
    RHS       c30       -150
    RHS       c31       -150
    RHS       c32       150
    RHS       c33       -150
    RHS       c34       150
    RHS       c35       150
    RHS       c36       -150
    RHS       c37       150
    RHS       c38       -150
    RHS       c39       150
    RHS       c40       150
    RHS       c41       150
    RHS       c42       150
    RHS       c43       150
    RHS       c44       150
    RHS       c45       150
    RHS       c46       150
    RHS       c47       150
    RHS       c48       150
    RHS       c49       150
    RHS       c50       150
    RHS       c51       150
    RHS       c52       150
    RHS       c53       150
    RHS       c54       -150
    RHS       c55       150
    RHS       c56       150
    RHS       c57       150
    RHS       c58       -150
    RHS       c59       150
    RHS       c60       150
    RHS       c61       150
    RHS       c62       -150
    RHS       c63       150
    RHS       c64       150
    RHS       c65       -150
    RHS       c66       150
    RHS       c67       -150
    RHS       c68       150
    RHS       c69       150
    RHS       c70       -150
    RHS       c71       -150
    RHS       c72       -150
    RHS       c73       -150
    RHS       c74       -150
    RHS       c75       150
    RHS       c76       150
    RHS       c77       150
    RHS       c78       150
    RHS       c79       150
    RHS       c80       -150
    RHS       c81       150
    RHS       c82       -150
    RHS       c83       -150
    RHS       c84       150
    RHS       c85       -150
    RHS       c86       150
    RHS       c87       -150
    RHS       c88       -150
    RHS       c89       150
    RHS       c90       150
    RHS       c91       150
    RHS       c92       -150
    RHS       c93       150
    RHS       c94       -150
    RHS       c95       150
BOUNDS
 UP BND       x1        1
 UP BND       x2        1
 UP BND       x3        1
 UP BND       x4        1
 UP BND       x5        1
 UP BND       x6        1
 UP BND       x7        1
 UP BND       x8        1
 UP BND       x9        1
 UP BND       x10       1
 UP BND       x11       1
 UP BND       x12       1
 UP BND       x13       1
 UP BND       x14       1
 UP BND       x15       1
 UP BND       x16       1
 UP BND       x17       1
 UP BND       x18       1
 UP BND       x19       1
 UP BND       x20       1
 UP BND       x21       1
 UP BND       x22       1
 UP BND       x23       1
 UP BND       x24       1
 UP BND       x25       1
 UP BND       x26       1
 UP BND       x27       1
 UP BND       x28       1
 UP BND       x29       1
 UP BND       x30       1
 UP BND       x31       1
 UP BND       x32       1
 UP BND       x33       1
 UP BND       x34       1
 UP BND       x35       1
 UP BND       x36       1
 UP BND       x37       1
 UP BND       x38       1
 UP BND       x39       1
 UP BND       x40       1
 UP BND       x41       1
 UP BND       x42       1
 UP BND       x43       1
 UP BND       x44       1
 UP BND       x45       1
 UP BND       x46       1
 UP BND       x47       1
 UP BND       x48       1
 UP BND       x49       1
 UP BND       x50       1
 UP BND       x51       1
 UP BND       x52       1
 UP BND       x53       1
 UP BND       x54       1
 UP BND       x55       1
 UP BND       x56       1
 UP BND       x57       1
 UP BND       x58       1
 UP BND       x59       1
 UP BND       x60       1
 UP BND       x61       1
 UP BND       x62       1
 UP BND       x63       1
 UP BND       x64       1
 UP BND       x65       1
 UP BND       x66       1
 UP BND       x67       1
 UP BND       x68       1
 UP BND       x69       1
 UP BND       x70       1
 UP BND       x71       1
 UP BND       x72       1
 UP BND       x73       1
 UP BND       x74       1
 UP BND       x75       1
 UP BND       x76       1
 UP BND       x77       1
 UP BND       x78       1
 UP BND       x79       1
 UP BND       x80       1
 UP BND       x81       1
 UP BND       x82       1
 UP BND       x83       1
 UP BND       x84       1
 UP BND       x85       1
 UP BND       x86       1
 UP BND       x87       1
 UP BND       x88       1
 UP BND       x89       1
 UP BND       x90       1
 UP BND       x91       1
 UP BND       x92       1
 UP BND       x93       1
 UP BND       x94       1
 UP BND       x95       1
 UP BND       x96       1
 UP BND       x97       1
 UP BND       x98       1
 UP BND       x99       1
 UP BND       x100      1
 UP BND       x101      1
 UP BND       x102      1
 UP BND       x103      1
 UP BND       x104      1
 UP BND       x105      1
 UP BND       x106      1
 UP BND       x107      1
 UP BND       x108      1
 UP BND       x109      1
 UP BND       x110      1
 UP BND       x111      1
 UP BND       x112      1
 UP BND       x113      1
 UP BND       x114      1
 UP BND       x115      1
 UP BND       x116      1
 UP BND       x117      1
 UP BND       x118      1
 UP BND       x119      1
 UP BND       x120      1
 UP BND       x121      1
 UP BND       x122      1
 UP BND       x123      1
 UP BND       x124      1
 UP BND       x125      1
 UP BND       x126      1
 UP BND       x127      1
 UP BND       x128      1
 UP BND       x129      1
 UP BND       x130      1
 UP BND       x131      1
 UP BND       x132      1
 UP BND       x133      1
 UP BND       x134      1
 UP BND       x135      1
 UP BND       x136      1
 UP BND       x137      1
 UP BND       x138      1
 UP BND       x139      1
 UP BND       x140      1
 UP BND       x141      1
 UP BND       x142      1
 UP BND       x143      1
 UP BND       x144      1
 UP BND       x145      1
 UP BND       x146      1
 UP BND       x147      1
 UP BND       x148      1
 UP BND       x149      1
 UP BND       x150      1
 UP BND       x151      1
 UP BND       x152      1
 UP BND       x153      1
 UP BND       x154      1
 UP BND       x155      1
 UP BND       x156      1
 UP BND       x157      1
 UP BND       x158      1
 UP BND       x159      1
 UP BND       x160      1
 UP BND       x161      1
 UP BND       x162      1
 UP BND       x163      1
 UP BND       x164      1
 UP BND       x165      1
 UP BND       x166      1
 UP BND       x167      1
 UP BND       x168      1
 UP BND       x169      1
 UP BND       x170      1
 UP BND       x171      1
 UP BND       x172      1
 UP BND       x173      1
 UP BND       x174      1
 UP BND       x175      1
 UP BND       x176      1
 UP BND       x177      1
 UP BND       x178      1
 UP BND       x179      1
 UP BND       x180      1
 UP BND       x181      1
 UP BND       x182      1
 UP BND       x183      1
 UP BND       x184      1
 UP BND       x185      1
 UP BND       x186      1
 UP BND       x187      1
 UP BND       x188      1
 UP BND       x189      1
 UP BND       x190      1
 UP BND       x191      1
 UP BND       x192      1
 UP BND       x193      1
 UP BND       x194      1
 UP BND       x195      1
 UP BND       x196      1
 UP BND       x197      1
 UP BND       x198      1
 UP BND       x199      1
 UP BND       x200      1
ENDATA
