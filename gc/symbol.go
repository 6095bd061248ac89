package gc

import "hash/maphash"

var symbolSeed = maphash.MakeSeed()

// Intern returns the symbol with the given name. A symbol is born old, so only
// full collections look at the table of them.
func (h *Heap) Intern(name string) Value {
	h.NoteTablesChanged()
	if h.symbols.Shards() == 0 {
		h.symbols = NewSymbolMap[struct{}](h, minShardSlots, 4)
	}
	hash := maphash.String(symbolSeed, name)
	s, _ := h.symbols.shardFor(hash)
	mask := uint64(len(s.slots) - 1)
	for i := hash & mask; s.slots[i].Name != 0; i = (i + 1) & mask {
		if v := s.slots[i].Name; v.SymbolHash() == hash && string(v.SymbolBytes()) == name {
			return v
		}
	}
	first := header(KindSymbol, WordBytes+len(name))
	address := h.allocateOld(headerBytes(first))
	*word(address) = first
	v := Value(address) + tagObject
	v.Init(0, Value(hash))
	copy(v.SymbolBytes(), name)
	h.symbols.Put(h, SymbolEntry[struct{}]{Name: v})
	return v
}

// IsSymbol reports whether v is a symbol.
func (v Value) IsSymbol() bool { return v.Is(KindSymbol) }

// SymbolBytes returns a symbol's name in UTF-8, in place.
func (v Value) SymbolBytes() []byte { return v.Bytes()[WordBytes:] }

// SymbolName returns a copy of a symbol's name.
func (v Value) SymbolName() string { return string(v.SymbolBytes()) }

// SymbolHash returns a hash of a symbol's name, the same throughout a process.
func (v Value) SymbolHash() uint64 { return uint64(v.Field(0)) }
