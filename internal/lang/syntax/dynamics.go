package syntax

// This file reads the statements that change states: flows, equations, ageing and events.

const flowUsage = "write FROM -> TO : RATE; an inflow has no FROM and an outflow no TO"

func (p *parser) state() *Name {
	if t := p.peek(0); t.kind != nameToken {
		Fail(t.at, "name a declared state here", "expected a state but found %v", t)
	}
	return p.name()
}

func (p *parser) flow() *Flow {
	s := &Flow{Line: Line{Position: p.peek(0).at}}
	if p.peek(0).kind == nameToken {
		s.From = p.name()
	}
	arrow := p.take()
	if !arrow.isArrow() {
		Fail(arrow.at, flowUsage, "expected a state or an arrow but found %v", arrow)
	}
	s.Arrow = arrow.operator()
	if p.peek(0).kind == nameToken {
		s.To = p.name()
	}
	p.expect(":", flowUsage)
	s.Rate = p.formula()
	return s
}

func (p *parser) equation() *Equation {
	p.rejectOtherDerivatives()
	if p.peek(0).text == "d" {
		p.next++
	} else {
		p.tokens[p.next].text = p.peek(0).text[1:]
		p.tokens[p.next].at.Column++
	}

	s := &Equation{State: p.state()}
	usage := "write d" + Format(s.State) + "/dt = ..."
	p.expect("/", usage)
	if t := p.take(); t.text != "dt" && (t.text != "d" || p.take().text != "t") {
		Fail(t.at, "time is called t, and is the only variable of a derivative: "+usage, "expected dt but found %v", t)
	}
	p.expect("=", usage)
	s.Value = p.formula()
	return s
}

// primedEquation reads S' = ..., with indices on either side of the prime.
func (p *parser) primedEquation() *Equation {
	s := &Equation{State: p.name()}
	p.next++
	if p.peek(0).is("'") {
		failHigherOrder(p.peek(0).at)
	}
	if s.State.Indices == nil {
		p.indices(s.State)
	}
	p.expect("=", "write "+Format(s.State)+"' = ...")
	s.Value = p.formula()
	return s
}

func (p *parser) ageing() *Ageing {
	const usage = "write ageing STRATUM : RATE, with one rate per head or a list of them"
	t := p.peek(0)
	if t.kind != nameToken {
		Fail(t.at, usage, "expected a stratum but found %v", t)
	}

	s := &Ageing{Stratum: p.bareName()}
	if p.acceptWord("in") {
		s.Stratum = &Binding{Position: t.at, Index: t.text, Over: p.span()}
	}
	p.expect(":", usage)
	s.Rate = p.formula()
	return s
}

func (p *parser) event(keyword string) *Event {
	s := &Event{}
	usage := "write at 2026, 2028 : FROM -> TO : AMOUNT"
	if keyword == "at" {
		for more := true; more; more = p.accept(",") {
			s.Times = append(s.Times, p.formula())
		}
	} else {
		usage = "write every 1 from 2026 to 2030 : FROM -> TO : AMOUNT"
		s.Every = p.formula()
		p.expect("from", usage)
		s.First = p.formula()
		p.expect("to", usage)
		s.Last = p.formula()
	}
	p.expect(":", usage)

	if p.peek(p.pastName(0)).is("=") {
		Fail(p.peek(0).at, usage+"; for a value that changes on a date, write a let with steps(t, ...)",
			"an event moves people, and cannot set a value")
	}
	s.Move = p.flow()
	return s
}
