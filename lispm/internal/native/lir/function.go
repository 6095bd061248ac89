package lir

// Function builds code. Its methods add an instruction to the current block, and return its result.
type Function struct {
	blocks []*Block
	// Current is nil after a block's last instruction.
	Current    *Block
	floats     []bool // by virtual register
	size       int
	usesFloats bool

	// Allocated in batches, since compiling is mostly allocating.
	spareBlocks []Block
	spareInstrs []Instr
}

// Mem is the operand of a load or a store.
type Mem struct {
	Base, Index Reg
	Shift       uint8
	Width       uint8 // in bytes; 0 is 8
	Offset      int
}

// At returns the word at an offset from a register.
func At(base Reg, offset int) Mem { return Mem{Base: base, Offset: offset} }

// Sized returns m with another width.
func (m Mem) Sized(bytes uint8) Mem {
	m.Width = bytes
	return m
}

// Indexed returns m, further on by a register that is shifted left.
func (m Mem) Indexed(index Reg, shift uint8) Mem {
	m.Index, m.Shift = index, shift
	return m
}

func (m Mem) instr(op Op) Instr {
	in := Instr{Op: op, A: m.Base, B: m.Index, Shift: m.Shift, Width: m.Width, Offset: int32(m.Offset)}
	if in.Width == 0 {
		in.Width = 8
	}
	return in
}

// Size returns the number of instructions so far.
func (f *Function) Size() int { return f.size }

// UsesFloats reports whether there is any virtual register for doubles.
func (f *Function) UsesFloats() bool { return f.usesFloats }

// Blocks returns those that have been begun; after Assemble, those that it wrote, in order.
func (f *Function) Blocks() []*Block { return f.blocks }

// NewReg returns a virtual register for words.
func (f *Function) NewReg() Reg { return f.newReg(false) }

// NewFloat returns a virtual register for doubles.
func (f *Function) NewFloat() Reg { return f.newReg(true) }

func (f *Function) newReg(float bool) Reg {
	f.floats, f.usesFloats = append(f.floats, float), f.usesFloats || float
	return firstVirtual + Reg(len(f.floats)-1)
}

// NewBlock returns a block to jump to, and to Begin.
func (f *Function) NewBlock() *Block {
	if len(f.spareBlocks) == 0 {
		f.spareBlocks = make([]Block, 32)
	}
	b := &f.spareBlocks[0]
	f.spareBlocks = f.spareBlocks[1:]
	return b
}

// Begin makes b the current block. One that is current goes on into it.
func (f *Function) Begin(b *Block) {
	if f.Current != nil {
		f.Jump(b)
	}
	f.blocks, f.Current = append(f.blocks, b), b
}

// Emit adds any instruction.
func (f *Function) Emit(in Instr) {
	b := f.Current
	if len(b.instrs) == cap(b.instrs) {
		n := max(2*len(b.instrs), 2)
		if len(f.spareInstrs) < n {
			f.spareInstrs = make([]Instr, max(n, 128))
		}
		b.instrs, f.spareInstrs = append(f.spareInstrs[:0:n], b.instrs...), f.spareInstrs[n:]
	}
	b.instrs = append(b.instrs, in)
	if f.size++; in.Op >= Jump {
		f.Current = nil
	}
}

func (f *Function) result(in Instr, float bool) Reg {
	in.Dst = f.newReg(float)
	f.Emit(in)
	return in.Dst
}

// Const returns a constant. It becomes part of the code.
func (f *Function) Const(x int64) Reg { return f.result(Instr{Op: Const, Imm: x}, false) }

// Op returns the result of an operation on one or two registers.
func (f *Function) Op(op Op, a, b Reg) Reg {
	return f.result(Instr{Op: op, A: a, B: b}, op >= FloatAdd && op <= FloatFromBits || op == FloatFromInt)
}

// OpImm is Op for a constant that fits in 32 bits.
func (f *Function) OpImm(op Op, a Reg, x int) Reg {
	return f.result(Instr{Op: op, A: a, Imm: int64(x)}, false)
}

// Update applies an operation with a constant to a register, in place.
func (f *Function) Update(op Op, r Reg, x int) { f.Emit(Instr{Op: op, Dst: r, A: r, Imm: int64(x)}) }

// UpdateBy is Update for a second register.
func (f *Function) UpdateBy(op Op, r, by Reg) { f.Emit(Instr{Op: op, Dst: r, A: r, B: by}) }

// Set copies a register.
func (f *Function) Set(to, from Reg) { f.Emit(Instr{Op: Copy, Dst: to, A: from}) }

// SetConst is Const into a given register.
func (f *Function) SetConst(to Reg, x int64) { f.Emit(Instr{Op: Const, Dst: to, Imm: x}) }

// Copy returns a new register with the word in another.
func (f *Function) Copy(from Reg) Reg { return f.result(Instr{Op: Copy, A: from}, false) }

// Move makes the assignments at once.
func (f *Function) Move(moves ...Assignment) {
	if len(moves) > 0 {
		f.Emit(Instr{Op: Move, Moves: moves})
	}
}

// Address returns where m is.
func (f *Function) Address(m Mem) Reg { return f.result(m.instr(Address), false) }

// Load returns what is in memory.
func (f *Function) Load(m Mem) Reg { return f.result(m.instr(Load), false) }

// LoadFloat is Load for a double.
func (f *Function) LoadFloat(m Mem) Reg { return f.result(m.instr(Load), true) }

// Into is Load or Address into a given register.
func (f *Function) Into(op Op, to Reg, m Mem) {
	in := m.instr(op)
	in.Dst = to
	f.Emit(in)
}

// Store puts a register in memory.
func (f *Function) Store(m Mem, r Reg) {
	in := m.instr(Store)
	in.C = r
	f.Emit(in)
}

// StoreImm is Store for a constant that fits in 32 bits.
func (f *Function) StoreImm(m Mem, x int) {
	in := m.instr(Store)
	in.Imm = int64(x)
	f.Emit(in)
}

// Branch compares two registers.
func (f *Function) Branch(a Reg, cond Cond, b Reg, to *Block) {
	f.Emit(Instr{Op: Branch, Cond: cond, A: a, B: b, Target: to})
}

// BranchImm is Branch for a constant that fits in 32 bits.
func (f *Function) BranchImm(a Reg, cond Cond, x int, to *Block) {
	f.Emit(Instr{Op: Branch, Cond: cond, A: a, Imm: int64(x), Target: to})
}

// BranchTest compares some bits of a register with zero.
func (f *Function) BranchTest(a Reg, mask int, cond Cond, to *Block) {
	f.Emit(Instr{Op: BranchTest, Cond: cond, A: a, Imm: int64(mask), Target: to})
}

// BranchLoad compares memory with a register.
func (f *Function) BranchLoad(m Mem, cond Cond, r Reg, to *Block) {
	in := m.instr(BranchLoad)
	in.Cond, in.C, in.Target = cond, r, to
	f.Emit(in)
}

// BranchLoadImm is BranchLoad for a constant. If memory is narrower than a word, the condition must not be signed.
func (f *Function) BranchLoadImm(m Mem, cond Cond, x int, to *Block) {
	in := m.instr(BranchLoad)
	in.Cond, in.Imm, in.Target = cond, int64(x), to
	f.Emit(in)
}

// BranchFloat compares two doubles.
func (f *Function) BranchFloat(a Reg, cond Cond, b Reg, to *Block) {
	f.Emit(Instr{Op: BranchFloat, Cond: cond, A: a, B: b, Target: to})
}

// BranchFlags follows an operation that sets flags.
func (f *Function) BranchFlags(cond Cond, to *Block) {
	f.Emit(Instr{Op: BranchFlags, Cond: cond, Target: to})
}

// Jump ends the block.
func (f *Function) Jump(to *Block) { f.Emit(Instr{Op: Jump, Target: to}) }

// JumpFar ends the block with a jump to an offset in the arena.
func (f *Function) JumpFar(offset int) { f.Emit(Instr{Op: JumpFar, Imm: int64(offset)}) }

// JumpIndirect ends the block with a jump to a register, which is changed, plus a word of the table.
func (f *Function) JumpIndirect(r Reg, base int) {
	f.Emit(Instr{Op: JumpIndirect, A: r, Offset: int32(base)})
}
