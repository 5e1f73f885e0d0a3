package bench

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"sync"
)

var processorName = regexp.MustCompile(`(?m)^model name\s*: (.+)$`)

// machine describes this one. Only Linux tells the processor's name.
var machine = sync.OnceValue(func() string {
	description := fmt.Sprintf("%d cores, %s/%s", runtime.NumCPU(), runtime.GOOS, runtime.GOARCH)
	info, _ := os.ReadFile("/proc/cpuinfo")
	if name := processorName.FindSubmatch(info); name != nil {
		return string(name[1]) + ", " + description
	}
	return description
})
