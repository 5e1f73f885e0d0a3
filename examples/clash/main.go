// A plan whose mandatory bookings clash, and the reason by name.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/model"
)

type booking struct {
	guest        string
	pay, rooms   float64
	first, leave int // days
	mandatory    bool
}

func main() {
	const rooms = 10
	days := []string{"Monday", "Tuesday", "Wednesday", "Thursday", "Friday"}
	bookings := []booking{
		{"choir", 900, 6, 0, 3, true}, {"hikers", 300, 3, 0, 2, true}, {"couple", 200, 1, 1, 5, false},
		{"wedding", 1500, 5, 2, 4, true}, {"cyclists", 400, 4, 3, 5, true}, {"family", 350, 2, 2, 5, false},
	}

	b := model.NewBuilder("hotel")
	var income model.Expr
	occupied := make([]model.Expr, len(days))
	for _, booking := range bookings {
		take := b.Binary(booking.guest)
		if booking.mandatory {
			b.Fix(take, 1)
		}
		income = income.Plus(take.Times(booking.pay))
		for day := booking.first; day < booking.leave; day++ {
			occupied[day] = occupied[day].Plus(take.Times(booking.rooms))
		}
	}
	for day, name := range days {
		b.Add(name, occupied[day].AtMost(rooms))
	}
	b.Maximize(income)
	m, err := b.Model()
	if err != nil {
		log.Fatal(err)
	}

	result, err := newel.Solve(context.Background(), m, newel.WithConflict())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status)
	fmt.Println(result.Conflict)
}
