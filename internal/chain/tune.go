package chain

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
	tuneFilter = tune("FILTER", 1)
	Stats      [8]int64
)
