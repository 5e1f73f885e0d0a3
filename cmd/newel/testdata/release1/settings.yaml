method: bcp
block-size: 1
capacity: 2.5
time-limit: 2m
box-penalty: 0.2
methods: [bcp, chain]
quiet: true
