package machine

import "github.com/shadowlisp/shadowlisp/gc"

// List returns a new list of the items. A cancellation can stop it, if they are a great many.
func (m *Machine) List(items ...gc.Value) gc.Value {
	list := gc.Nil
	for i := len(items) - 1; i >= 0; i-- {
		m.PollAfter(i)
		list = m.Cons(items[i], list)
	}
	return list
}

// ListBuilder makes a list from its first item to its last. No collection may happen meanwhile.
type ListBuilder struct {
	// Head is the list so far.
	Head gc.Value
	last gc.Value
}

// NewListBuilder starts with the empty list.
func NewListBuilder() ListBuilder { return ListBuilder{Head: gc.Nil} }

// Add puts an item at the end. It pays no step.
func (b *ListBuilder) Add(m *Machine, item gc.Value) {
	pair := m.Cons(item, gc.Nil)
	if b.Head == gc.Nil {
		b.Head = pair
	} else {
		m.SetCdr(b.last, pair)
	}
	b.last = pair
}
