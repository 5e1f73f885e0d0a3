package bcp

import (
	"os"
	"strconv"
)

func tune(name string, value float64) float64 {
	if s := os.Getenv(name); s != "" {
		value, _ = strconv.ParseFloat(s, 64)
	}
	return value
}

var (
	tuneColumns   = int(tune("COLS", 10))
	tuneLazy      = tune("LAZY", 0)
	tuneCutEffort = int(tune("CUTEFFORT", 1))
	tuneSkip      = int(tune("SKIP", 3))
	tuneTrace     = tune("TRACE", 0)
	tuneAge       = int(tune("AGE", 20))
	tuneCoupling  = tune("COUP", 0)
	tuneMove      = tune("MOVE", 0)
)
