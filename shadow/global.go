package shadow

import "github.com/shadowlisp/shadowlisp/gc"

// Global is the cell of a top-level variable. The words after it describe it.
type Global Cell

const (
	globalName   = 1
	globalSyntax = 2
	globalTraced = 3 // the words before this one are values
	globalFlags  = 3
	globalOrigin = 4
	globalMark   = 5
	globalWords  = 6

	// globalBytes is charged so that dead globals make a collection due.
	globalBytes = 16
)

// Flag is a fact about a global.
type Flag gc.Value

// The flags of a global.
const (
	// Builtin marks a definition of the standard libraries.
	Builtin Flag = 1 << iota
	// Requested marks a global whose built-in value is set, or is about to be.
	Requested
	// Assigned marks a global that some code defines or assigns.
	Assigned
	// Inlined marks a global whose value compiled code relies on.
	Inlined
	// Assumed is Inlined for native code. Once such a global has changed it is Volatile, and never assumed again.
	Assumed
	Volatile
	// Followed marks a global whose copies are updated when it is assigned.
	Followed
)

// Cell returns the cell that holds g's value.
func (g Global) Cell() Cell { return Cell(g) }

// FlagsCell returns the cell that holds g's flags.
func (g Global) FlagsCell() Cell { return Cell(g) + globalFlags*gc.WordBytes }

// NewGlobal returns an unbound global that is in no Space yet.
func (t *Table) NewGlobal(name gc.Value) Global {
	c := t.Allocate(globalWords)
	copy(t.Slice(c, globalWords), []gc.Value{gc.Unbound, name, gc.False, 0, 0, 0})
	t.globals.Add(Global(c))
	t.heap.ChargeAnyway(globalBytes)
	return Global(c)
}

// Globals returns all that have not been collected. The slice must not be changed.
func (t *Table) Globals() []Global { return t.globals.Items() }

// Value returns the value of g, or gc.Unbound.
func (t *Table) Value(g Global) gc.Value { return *t.At(g.Cell()) }

// Name returns the symbol that g was made for.
func (t *Table) Name(g Global) gc.Value { return *t.At(g.Cell().Plus(globalName)) }

// Syntax returns the keyword or macro that g stands for, or gc.False.
func (t *Table) Syntax(g Global) gc.Value { return *t.At(g.Cell().Plus(globalSyntax)) }

// SetSyntax sets what Syntax returns.
func (t *Table) SetSyntax(g Global, v gc.Value) { t.Store(g.Cell().Plus(globalSyntax), v) }

// Has reports whether g has any of the flags.
func (t *Table) Has(g Global, f Flag) bool { return Flag(*t.At(g.FlagsCell()))&f != 0 }

// SetFlag gives g the flags.
func (t *Table) SetFlag(g Global, f Flag) { *t.At(g.FlagsCell()) |= gc.Value(f) }

// ClearFlag takes the flags from g.
func (t *Table) ClearFlag(g Global, f Flag) { *t.At(g.FlagsCell()) &^= gc.Value(f) }

// Origin returns the built-in or imported global that g is an environment's own copy of, or 0.
func (t *Table) Origin(g Global) Global { return Global(*t.At(g.Cell().Plus(globalOrigin))) }

// SetOrigin sets what Origin returns.
func (t *Table) SetOrigin(g, origin Global) { *t.At(g.Cell().Plus(globalOrigin)) = gc.Value(origin) }

// IsDefined reports whether g means anything yet. Standing for its own name, as
// a :keyword does, is no meaning unless code assigned that.
func (t *Table) IsDefined(g Global) bool {
	if v := t.Value(g); v != gc.Unbound && (v != t.Name(g) || t.Has(g, Assigned)) {
		return true
	}
	return t.Syntax(g) != gc.False || t.Has(g, Builtin|Requested)
}
