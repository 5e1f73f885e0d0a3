// Package highs binds the C API of the HiGHS solver at run time, so that
// building Newel needs neither a C compiler nor headers.
package highs

import (
	"fmt"
	"unsafe"

	"github.com/ebitengine/purego"
)

// Constants of highs_c_api.h.
const (
	callFailed = -1

	modelEmpty                 = 6
	modelOptimal               = 7
	modelInfeasible            = 8
	modelUnboundedOrInfeasible = 9
	modelUnbounded             = 10
	modelTimeLimit             = 13
	modelSolutionLimit         = 16
	modelInterrupt             = 17
	modelMemoryLimit           = 18

	solutionFeasible = 2

	onSimplexInterrupt  = 1
	onImprovingSolution = 4
	onMIPInterrupt      = 6
	onUserSolution      = 9

	strategyDual   = 1
	strategyPrimal = 4
)

// handle is a Highs object.
type handle uintptr

// api holds the functions of one loaded library. HighsInt is int32.
type api struct {
	create         func() handle
	destroy        func(handle)
	version        func() string
	versionMajor   func() int32
	versionMinor   func() int32
	sizeOfInt      func(handle) int32
	resetScheduler func(blocking int32)
	zeroClocks     func(handle) int32
	clearSolver    func(handle) int32

	setBool   func(handle, string, int32) int32
	setInt    func(handle, string, int32) int32
	setDouble func(handle, string, float64) int32
	setString func(handle, string, string) int32
	getInt    func(handle, string, *int32) int32
	getInt64  func(handle, string, *int64) int32
	getDouble func(handle, string, *float64) int32

	addRows        func(h handle, n int32, lower, upper []float64, nonZeros int32, start, index []int32, value []float64) int32
	addColumns     func(h handle, n int32, cost, lower, upper []float64, nonZeros int32, start, index []int32, value []float64) int32
	deleteColumns  func(h handle, mask []int32) int32
	setBounds      func(h handle, n int32, set []int32, lower, upper []float64) int32
	setCosts       func(h handle, n int32, set []int32, cost []float64) int32
	setRowBounds   func(h handle, row int32, lower, upper float64) int32
	setIntegrality func(h handle, n int32, set, integrality []int32) int32

	run         func(handle) int32
	modelStatus func(handle) int32
	objective   func(handle) float64
	getSolution func(h handle, values, reducedCosts, activities, duals []float64) int32
	setSolution func(h handle, values, activities, reducedCosts, duals []float64) int32
	getBasis    func(h handle, columns, rows []int32) int32
	setBasis    func(h handle, columns, rows []int32) int32
	dualRay     func(h handle, exists *int32, ray []float64) int32
	primalRay   func(h handle, exists *int32, ray []float64) int32

	setCallback   func(h handle, callback, data uintptr) int32
	startCallback func(h handle, kind int32) int32
	callbackItem  func(out unsafe.Pointer, name string) unsafe.Pointer
	giveSolution  func(in unsafe.Pointer, n int32, values []float64) int32 // nil in older releases

	readModel                           func(handle, string) int32
	columnCount, rowCount, nonZeroCount func(handle) int32
}

// binder remembers the first function that a library lacks.
type binder struct {
	library uintptr
	err     error
}

func bind[F any](b *binder, function *F, name string) {
	address, err := findSymbol(b.library, "Highs_"+name)
	if err == nil {
		purego.RegisterFunc(function, address)
	} else if b.err == nil {
		b.err = fmt.Errorf("it has no function Highs_%s", name)
	}
}

func bindAPI(library uintptr) (*api, error) {
	a, b := &api{}, &binder{library: library}
	bind(b, &a.create, "create")
	bind(b, &a.destroy, "destroy")
	bind(b, &a.version, "version")
	bind(b, &a.versionMajor, "versionMajor")
	bind(b, &a.versionMinor, "versionMinor")
	bind(b, &a.sizeOfInt, "getSizeofHighsInt")
	bind(b, &a.resetScheduler, "resetGlobalScheduler")
	bind(b, &a.zeroClocks, "zeroAllClocks")
	bind(b, &a.clearSolver, "clearSolver")
	bind(b, &a.setBool, "setBoolOptionValue")
	bind(b, &a.setInt, "setIntOptionValue")
	bind(b, &a.setDouble, "setDoubleOptionValue")
	bind(b, &a.setString, "setStringOptionValue")
	bind(b, &a.getInt, "getIntInfoValue")
	bind(b, &a.getInt64, "getInt64InfoValue")
	bind(b, &a.getDouble, "getDoubleInfoValue")
	bind(b, &a.addRows, "addRows")
	bind(b, &a.addColumns, "addCols")
	bind(b, &a.deleteColumns, "deleteColsByMask")
	bind(b, &a.setBounds, "changeColsBoundsBySet")
	bind(b, &a.setRowBounds, "changeRowBounds")
	bind(b, &a.setCosts, "changeColsCostBySet")
	bind(b, &a.setIntegrality, "changeColsIntegralityBySet")
	bind(b, &a.run, "run")
	bind(b, &a.modelStatus, "getModelStatus")
	bind(b, &a.objective, "getObjectiveValue")
	bind(b, &a.getSolution, "getSolution")
	bind(b, &a.setSolution, "setSolution")
	bind(b, &a.getBasis, "getBasis")
	bind(b, &a.setBasis, "setBasis")
	bind(b, &a.dualRay, "getDualRay")
	bind(b, &a.primalRay, "getPrimalRay")
	bind(b, &a.setCallback, "setCallback")
	bind(b, &a.startCallback, "startCallback")
	bind(b, &a.callbackItem, "getCallbackDataOutItem")
	bind(b, &a.readModel, "readModel")
	bind(b, &a.columnCount, "getNumCol")
	bind(b, &a.rowCount, "getNumRow")
	bind(b, &a.nonZeroCount, "getNumNz")
	bind(&binder{library: library}, &a.giveSolution, "setCallbackSolution")
	return a, b.err
}
