"""The bound at a node of the pricing search.

For a fixed size, a part's profit is a hinge in its overlap with the set. A hinge is convex, so it lies below its chord,
and the chords sum to a score for each unit. The best units that fill the size then bound all sets below a node. Parts
that can no longer gain drop out on the way down, so deep nodes are cheap.
"""

from cellform.engine.compiled import inlined
from cellform.engine.problem import Shop
from cellform.engine.proof.bits import count_bits
from cellform.engine.proof.pricing.profit import NEVER, Prices
from cellform.engine.proof.pricing.stack import Stack


@inlined
def _score_units(shop: Shop, prices: Prices, stack: Stack, depth: int, spare: float) -> float:
    """Add the chords to `stack.score`, and return what the parts gain already.

    A part that cannot gain matters only as a cell's one part, and then only if it loses less than `spare`, which is
    what the units' own prices have above the threshold. All others are dropped.
    """
    undecided, live, gains, score = stack.undecided[depth], stack.live[depth], stack.gain[depth], stack.score
    total, kept, missing = 0.0, 0, stack.missing[depth]
    for word in range(len(stack.open)):
        bits = 0
        for unit in range(shop.units):
            bits |= stack.bits.of_unit[word, unit] * undecided[unit]
        stack.open[word] = bits
    for position in range(stack.alive[depth]):
        part, gain, own, reach = live[position], gains[position], 0, 0
        for word in range(len(stack.open)):
            own += count_bits(stack.bits.in_cluster[part, word] & stack.open[word])
            reach += count_bits(stack.bits.elsewhere[part, word] & stack.open[word])
        reach = min(reach + min(own, stack.quota[depth, stack.bits.part_cluster[part]]), missing)
        far = gain + prices.slope[part] * reach
        if max(far, gain) <= -spare:
            continue
        chord = (max(far, 0.0) - max(gain, 0.0)) / max(reach, 1)
        live[kept], gains[kept], stack.chord[kept] = part, gain, chord
        kept += 1
        total += max(gain, 0.0)
        if chord:
            for entry in range(shop.part_start[part], shop.part_start[part + 1]):
                score[shop.part_units[entry]] += chord * shop.part_visits[entry]
    stack.alive[depth] = kept
    return total


@inlined
def _cost_of_a_part(shop: Shop, prices: Prices, stack: Stack, depth: int, last: float) -> float:
    """Where no part gains yet, the least that the bound falls because one of them must be in the cell, gain or not."""
    least = -NEVER
    for position in range(stack.alive[depth]):
        part, fall = stack.live[depth, position], -stack.gain[depth, position]
        steeper = prices.slope[part] - stack.chord[position]
        for entry in range(shop.part_start[part], shop.part_start[part + 1]):
            unit = shop.part_units[entry]
            if stack.undecided[depth, unit]:
                above = (stack.score[unit] - last) * shop.width[unit]
                fall -= max(above + steeper * shop.part_visits[entry], 0.0) - max(above, 0.0)
        least = min(least, fall)
        if least <= 0:
            return 0.0
    return least


@inlined
def _fill(shop: Shop, stack: Stack, depth: int) -> tuple[float, float]:
    """The most that the missing machines can score, taking units fractionally, and the last one's score per machine."""
    missing, count, ranked, score = stack.missing[depth], 0, stack.ranked, stack.score
    for unit in range(shop.units):
        if stack.undecided[depth, unit]:
            if shop.width[unit] > 1:
                score[unit] /= shop.width[unit]
            if count == missing and score[unit] <= score[ranked[count - 1]]:
                continue
            position = count
            while position and score[ranked[position - 1]] < score[unit]:
                ranked[position] = ranked[position - 1]
                position -= 1
            ranked[position], count = unit, min(count + 1, missing)
    total = 0.0
    for position in range(count):
        taken = min(shop.width[ranked[position]], missing)
        total, missing = total + taken * score[ranked[position]], missing - taken
        if missing == 0:
            return total, score[ranked[position]]
    return NEVER, 0.0


@inlined
def may_beat(shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int, threshold: float, next_unit: int) -> bool:
    """Bound the node and rank its units. One that would cost the whole slack is left out, unless it is to be next."""
    for turn in range(0 if stack.spare[depth] > 0 else 1, 2):  # on the units' own prices, then with the parts
        for unit in range(shop.units):
            stack.score[unit] = prices.of_unit[kind, unit]
        gained = _score_units(shop, prices, stack, depth, stack.spare[depth]) if turn else 0.0
        filled, last = _fill(shop, stack, depth)
        slack = stack.linear[depth] + gained + filled - threshold
        if turn == 0:
            stack.spare[depth] = max(slack, 0.0)
    if slack <= 0 or (gained == 0 and _cost_of_a_part(shop, prices, stack, depth, last) >= slack):
        return False
    for rival in range(shop.units):
        if rival != next_unit and (last - stack.score[rival]) * shop.width[rival] >= slack:
            stack.undecided[depth, rival] = 0
    return True
