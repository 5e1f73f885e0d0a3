package readers_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/readers"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func Example() {
	const table = "Guest;Price;Rooms;start;duration\nChoir;900;6;03.05.2027;3\nWedding;1.500,50;5;05.05.2027;2\n"
	file, err := readers.Read(context.Background(), strings.NewReader(table), readers.CSV, readers.Options{
		Capacities: map[string]float64{"Rooms": 10},
		Columns:    map[string]string{"profit": "Price"},
		Warn:       func(message string) { fmt.Println(strings.Split(message, ";")[0]) },
	})
	if err != nil {
		panic(err)
	}
	if _, err := file.Write(context.Background(), os.Stdout, readers.LP); err != nil {
		panic(err)
	}
	// Output:
	// standard input:1: these columns are not used: "Guest"
	// Maximize
	//  obj: + 900 x1 + 1500.5 x2
	// Subject To
	//  c1: + 6 x1 + 5 x2 <= 10
	// Binaries
	//  x1
	//  x2
	// End
}
