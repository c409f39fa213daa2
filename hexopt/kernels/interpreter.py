"""The function that runs a program, in LLVM's language.

    run(code, registers, inputs, outputs, columns, count)

`inputs` and `outputs` are matrices with a column for each design, and the program is run for each block of
the first `count`.
"""

from collections.abc import Callable, Hashable, Sequence

from llvmlite import ir

from hexopt.kernels.fusion import Compound
from hexopt.kernels.program import LANES
from hexopt.kernels.vectors import FUNCTIONS, REALS, Vector

_WORD, _SIZE, _BYTE = ir.IntType(32), ir.IntType(64), ir.IntType(8)


class _Interpreter:
    def __init__(self, module: ir.Module, operations: Sequence[Hashable]) -> None:
        kind = ir.FunctionType(ir.VoidType(), [_WORD.as_pointer(), *[_BYTE.as_pointer()] * 3, _SIZE, _SIZE])
        self.function = ir.Function(module, kind, "run")
        self.function.attributes.add("nounwind")  # llvmlite writes the alignment only beside another attribute
        self.function.attributes.alignstack = 64  # or vectors that are spilled straddle cache lines in some processes
        self.code, self.registers, self.inputs, self.outputs, self.columns, count = self.function.args
        self.builder = builder = ir.IRBuilder(self.function.append_basic_block())
        entry, block, self.dispatch, end, done = builder.block, *(self.function.append_basic_block() for _ in range(4))
        builder.branch(block)

        builder.position_at_end(block)
        self.column = builder.phi(_SIZE)
        self.column.add_incoming(_SIZE(0), entry)
        builder.branch(self.dispatch)

        builder.position_at_end(self.dispatch)
        self.head = builder.phi(self.code.type)
        self.head.add_incoming(self.code, block)
        operation, self.count, self.length = (self.word(self.head, i) for i in range(3))
        self.first = builder.gep(self.head, [_SIZE(3)])
        switch = builder.switch(operation, end)
        for code, name in enumerate(operations[1:], 1):
            switch.add_case(code, start := self.function.append_basic_block())
            builder.position_at_end(start)
            self.instruction(name)

        builder.position_at_end(end)
        self.column.add_incoming(following := builder.add(self.column, _SIZE(LANES)), end)
        builder.cbranch(builder.icmp_signed("<", following, count), block, done)
        builder.position_at_end(done)
        builder.ret_void()

    def word(self, record: ir.Value, place: "int | ir.Value") -> ir.Value:
        address = self.builder.gep(record, [_SIZE(place) if isinstance(place, int) else place])
        return self.builder.zext(self.builder.load(address), _SIZE)

    def address(self, base: ir.Value, offset: ir.Value) -> ir.Value:
        return self.builder.bitcast(self.builder.gep(base, [offset]), REALS.as_pointer())

    def read(self, record: ir.Value, place: "int | ir.Value") -> Vector:
        return Vector(self.builder, self.builder.load(self.address(self.registers, self.word(record, place)), align=64))

    def read_constant(self, record: ir.Value, place: int) -> Vector:
        builder, blank = self.builder, ir.Constant(REALS, ir.Undefined)
        address = builder.bitcast(builder.gep(self.registers, [self.word(record, place)]), REALS.element.as_pointer())
        first = builder.insert_element(blank, builder.load(address), _WORD(0))
        return Vector(builder, builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_WORD, LANES), None)))

    def write(self, record: ir.Value, result: Vector, place: int = 0) -> None:
        self.builder.store(result.value, self.address(self.registers, self.word(record, place)), align=64)

    def cell(self, matrix: ir.Value, record: ir.Value) -> ir.Value:
        place = self.builder.add(self.builder.mul(self.word(record, 1), self.columns), self.column)
        return self.address(matrix, self.builder.mul(place, _SIZE(8)))

    def go_to(self, head: ir.Value) -> None:
        self.head.add_incoming(head, self.builder.block)
        self.builder.branch(self.dispatch)

    def instruction(self, name: Hashable) -> None:
        builder = self.builder
        if name in ("unless", "jump"):
            target = builder.gep(self.code, [self.word(self.first, 0)])
            if name == "unless":
                lanes = builder.bitcast(self.read(self.first, 1).is_("!=", 0.0).value, ir.IntType(LANES))
                running = builder.icmp_unsigned("!=", lanes, lanes.type(0))
                target = builder.select(running, builder.gep(self.first, [_SIZE(2)]), target)
            return self.go_to(target)
        last = builder.gep(self.first, [builder.mul(self.count, self.length)])
        before = builder.block
        builder.branch(body := self.function.append_basic_block())
        builder.position_at_end(body)
        record = builder.phi(self.code.type)
        record.add_incoming(self.first, before)
        self.perform(name, record)
        record.add_incoming(following := builder.gep(record, [self.length]), builder.block)
        builder.cbranch(builder.icmp_unsigned("<", following, last), body, after := self.function.append_basic_block())
        builder.position_at_end(after)
        self.go_to(last)

    def perform(self, name: Hashable, record: ir.Value) -> None:
        builder = self.builder
        if isinstance(name, Compound):
            self.compound(name, record)
        elif name == "load":
            self.write(record, Vector(builder, builder.load(self.cell(self.inputs, record), align=8)))
        elif name == "store":
            builder.store(self.read(record, 0).value, self.cell(self.outputs, record), align=8)
        elif name == "sum":
            self.write(record, self.fold(record, 1, FUNCTIONS["add"]))
        elif name == "polynomial":
            x = self.read(record, 1)
            self.write(record, self.fold(record, 2, lambda total, term: total.times_plus(x, term)))
        else:
            function = FUNCTIONS[str(name)]
            self.write(record, function(*(self.read(record, 1 + i) for i in range(function.__code__.co_argcount))))

    def compound(self, compound: Compound, record: ir.Value) -> None:
        values: dict[int, Vector] = {}
        for step, (operation, operands) in enumerate(compound.steps):
            for place in operands:
                if place not in values:
                    read = self.read_constant if compound.constant[-1 - place] else self.read
                    values[place] = read(record, len(compound.results) - 1 - place)
            values[step] = FUNCTIONS[operation](*map(values.__getitem__, operands))
        for place, step in enumerate(compound.results):  # last, because a result may take an operand's register
            self.write(record, values[step], place)

    def fold(self, record: ir.Value, first: int, combine: Callable[[Vector, Vector], Vector]) -> Vector:
        """Over the operands from this place on, of which there are two at least."""
        builder = self.builder
        start, before = self.read(record, first), builder.block
        builder.branch(body := self.function.append_basic_block())
        builder.position_at_end(body)
        place, total = builder.phi(_SIZE), builder.phi(REALS)
        result, following = combine(Vector(builder, total), self.read(record, place)), builder.add(place, _SIZE(1))
        for phi, initial, later in ((place, _SIZE(first + 1), following), (total, start.value, result.value)):
            phi.add_incoming(initial, before)
            phi.add_incoming(later, body)
        builder.cbranch(
            builder.icmp_unsigned("<", following, self.length), body, after := self.function.append_basic_block()
        )
        builder.position_at_end(after)
        return result


def source(operations: Sequence[Hashable]) -> str:
    """The first of the operations is the one that ends a program."""
    _Interpreter(module := ir.Module(), operations)
    return str(module)
