package flat

// Compartment is a state as it was declared: one state, or all the entries of an array.
type Compartment struct {
	Name string
	// Its states are the Count from First on.
	First, Count int
	// Array is nil for a state without indices.
	Array *Array
}

// Total returns the formula for the number of people in the compartment.
func (c Compartment) Total() string {
	if c.Array == nil {
		return c.Name
	}
	return "sum(" + c.Name + ")"
}

// Compartments returns the states as they were declared.
func (m *Model) Compartments() []Compartment {
	var all []Compartment
	for i := 0; i < len(m.States); i += all[len(all)-1].Count {
		c := Compartment{Name: m.States[i].Node.Name, First: i, Count: 1}
		for k, a := range m.Arrays {
			if a.Kind == StateKind && a.First == i {
				c = Compartment{Name: a.Name, First: i, Count: a.Count, Array: &m.Arrays[k]}
			}
		}
		all = append(all, c)
	}
	return all
}
