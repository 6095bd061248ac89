package machine

import (
	"cmp"
	"slices"
	"sort"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/ir"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// Procedure describes the code of one lambda. It does not change once it is
// installed, so copies of a machine share it. layout.Header shows its place in the table.
type Procedure struct {
	Name     string
	Pos      source.Pos
	Required int
	Rest     bool
	// Cells counts the procedure's cells. The first Shadowed of them, which
	// include the parameters, are displaced on entry and restored on exit.
	Cells    int
	Shadowed int
	// CodeWords is the room that the engine wants after the header; it is even.
	CodeWords int
	Sites     []Site
	Variables []Variable
	Loops     []Loop
	// Captures names the values that its closures hold.
	Captures []string
	// Code is the engine's own description of the procedure.
	Code Code

	// Set by Install.
	Entry shadow.Cell
	Unit  *Unit
	index int
}

// Code is the part of a Procedure that only its engine understands.
type Code interface {
	// Calls reports whether the procedure calls anything that is not inlined.
	Calls() bool
}

// Site is a place in the source that a frame can be at. At orders the sites of
// a procedure: a frame is at the last one whose At is not past its own.
type Site struct {
	At  int
	Pos source.Pos
	// Loop names the innermost named loop around the place.
	Loop string
	// Use is set for a call.
	Use ir.Use
}

// Loop is a label of the procedure. A frame is at Start as its loop is entered
// and at Head as each iteration begins, when the cells in Live hold values.
type Loop struct {
	Name        string
	Pos         source.Pos
	Start, Head int
	Live        uint64
}

// Variable says that a cell holds a named variable while a frame's At is in [From, To).
type Variable struct {
	Name     string
	Cell     int
	From, To int
	Boxed    bool
	// Parameter is set for a parameter of the procedure, or of the loop whose Head is From.
	Parameter bool
}

// Unit is the installed code of one top-level form; it lives and dies as a whole.
type Unit struct {
	Procedures []*Procedure

	start     shadow.Cell // a mark, the constants, each lambda's closure if it is closed, the procedures
	words     int
	constants int
	globals   []shadow.Global
	bytes     int
}

type codeTable struct {
	units      gc.WeakList[*Unit]
	procedures []*Procedure // by index; nil where free
	free       []int
}

func (c *codeTable) clone() codeTable {
	return codeTable{c.units.Clone(), slices.Clone(c.procedures), slices.Clone(c.free)}
}

// Run returns the cells that p's activations displace.
func (p *Procedure) Run() shadow.Run { return shadow.Run{Top: p.Entry, Len: p.Shadowed} }

// Parameters counts a rest list as one.
func (p *Procedure) Parameters() int {
	if p.Rest {
		return p.Required + 1
	}
	return p.Required
}

// Start returns the first of the engine's own words.
func (p *Procedure) Start() shadow.Cell { return p.Entry.Plus(layout.HeaderWords) }

// SiteAt returns the site that a frame of p is at.
func (p *Procedure) SiteAt(at int) Site {
	i := sort.Search(len(p.Sites), func(i int) bool { return p.Sites[i].At > at })
	if i == 0 {
		return Site{Pos: p.Pos}
	}
	return p.Sites[i-1]
}

// NewProcedure starts the description of a lambda.
func NewProcedure(l *ir.Lambda) *Procedure {
	p := &Procedure{Name: l.Name, Pos: l.Pos, Required: len(l.Params), Rest: l.Rest}
	if l.Rest {
		p.Required--
	}
	for _, v := range l.Captures {
		p.Captures = append(p.Captures, v.Name)
	}
	return p
}

// ProcedureBytes estimates the Go memory of a Procedure, less its sites and variables.
const ProcedureBytes = 320

// Declare notes that a cell holds a variable while a frame's At is in [from, to).
func (p *Procedure) Declare(v *ir.Var, cell, from, to int) {
	if v.Name != "" && !v.Static() && !p.Builtin() {
		p.Variables = append(p.Variables, Variable{Name: v.Name, Cell: cell, From: from, To: to, Boxed: v.Boxed(), Parameter: v.Parameter})
	}
}

// SortVariables puts outer variables before those that may hide them.
func (p *Procedure) SortVariables() {
	slices.SortStableFunc(p.Variables, func(a, b Variable) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(b.To, a.To)) })
}

// Index returns a small number that no other installed procedure has.
func (p *Procedure) Index() int { return p.index }

// Constant returns the cell of the unit's ith constant.
func (u *Unit) Constant(i int) shadow.Cell { return u.start.Plus(1 + i) }

// Closure returns the cell that holds the one closure of a closed lambda.
func (u *Unit) Closure(id int) shadow.Cell { return u.Constant(u.constants + id) }

// Install gives a unit's procedures, one for each lambda, their place in the
// table. The bytes are the Go memory that they hold.
func (m *Machine) Install(analysed *ir.Unit, procedures []*Procedure, bytes int) *Unit {
	even := func(n int) int { return n + n&1 }
	u := &Unit{Procedures: procedures, constants: len(analysed.Constants), globals: analysed.Globals, bytes: bytes}
	head := even(1 + u.constants + len(procedures))
	u.words = head
	for _, p := range procedures {
		u.words += even(p.Cells) + layout.HeaderWords + p.CodeWords
	}
	u.start = m.Table.Allocate(u.words)
	m.ChargeAnyway(bytes)
	m.code.units.Add(u)

	next := u.start.Plus(head)
	for _, p := range procedures {
		p.Unit, p.Entry = u, next.Plus(even(p.Cells))
		next = p.Start().Plus(p.CodeWords)
		m.register(p)
	}
	for i, v := range analysed.Constants {
		m.Table.Store(u.Constant(i), v)
	}
	for id, l := range analysed.Lambdas {
		if l.Closed {
			m.Table.Store(u.Closure(id), m.Closure(gc.Value(procedures[id].Entry), 0))
		}
	}
	return u
}

func (m *Machine) register(p *Procedure) {
	c := &m.code
	if last := len(c.free) - 1; last >= 0 {
		p.index, c.free = c.free[last], c.free[:last]
		c.procedures[p.index] = p
	} else {
		p.index = len(c.procedures)
		c.procedures = append(c.procedures, p)
	}
	arity := uint32(p.Required)
	if p.Rest {
		arity += layout.WithRest
	}
	*layout.HeaderAt(&m.Table, p.Entry) = layout.Header{Tag: layout.HeaderTag, Shadowed: uint32(p.Shadowed), Arity: arity, Index: uint32(p.index)}
}

// ProcedureAt returns the procedure with the given entry.
func (m *Machine) ProcedureAt(entry shadow.Cell) *Procedure {
	return m.code.procedures[layout.HeaderAt(&m.Table, entry).Index]
}

// ProcedureOf returns the code of a closure.
func (m *Machine) ProcedureOf(closure gc.Value) *Procedure {
	return m.ProcedureAt(shadow.Cell(closure.Code()))
}

// Units returns the installed code that has not been collected.
func (m *Machine) Units() []*Unit { return m.code.units.Items() }

// trimCode gives back the end of the table, if most of that is free. Cells never move, so one that is in use keeps all before it.
func (m *Machine) trimCode() {
	if !m.Table.IsSparse() {
		return
	}
	last := &Unit{}
	for _, u := range m.Units() {
		if u.start > last.start {
			last = u
		}
	}
	m.Table.Trim(last.start, last.words)
	c, count := &m.code, len(m.code.procedures)
	for count > 0 && c.procedures[count-1] == nil {
		count--
	}
	if count < len(c.procedures)/2 {
		c.procedures, c.free = c.procedures[:count], slices.DeleteFunc(c.free, func(i int) bool { return i >= count })
		*c, m.tracing = c.clone(), tracing{}
	}
}

// free forgets a unit that is dead.
func (m *Machine) free(u *Unit) {
	for _, p := range u.Procedures {
		if m.native != nil {
			m.native.Forget(p)
		}
		m.code.procedures[p.index] = nil
		m.code.free = append(m.code.free, p.index)
	}
	m.Table.Free(u.start, u.words)
	m.Refund(u.bytes)
}
