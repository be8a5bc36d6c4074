"""The scores of the units at a node of the pricing search, which bound all sets below it.

For a fixed size, a part's profit is a hinge in its overlap with the set. A hinge is convex, so it lies below its chord,
and the chords sum to a score for each unit. The best units that fill the size then give the bound. Parts
that can no longer gain drop out on the way down, so deep nodes are cheap.
"""

from cellform.engine.compiled import inlined, signed
from cellform.engine.problem import Shop
from cellform.engine.proof.bits import count_bits
from cellform.engine.proof.pricing.profit import NEVER, Prices
from cellform.engine.proof.pricing.stack import Stack


@inlined
def needed_share(prices: Prices, part: int) -> float:
    """Where no part gains, a family loses at least this share of what one of them does."""
    return prices.least / max(prices.bulk[part], prices.least)


@inlined
def sift_parts(shop: Shop, prices: Prices, stack: Stack, depth: int, spare: float) -> None:
    """Drop the parts that no longer matter, and find how many more machines each of the others can get.

    One that cannot gain matters only as a cell's one part, and then only if it loses less than `spare`.
    """
    undecided, live, gains, bits = stack.undecided[depth], stack.live[depth], stack.gain[depth], stack.bits
    kept, missing = 0, stack.missing[depth]
    for word in range(len(stack.open)):
        unset = held = 0
        for unit in range(shop.units):
            unset |= bits.of_unit[word, unit] * undecided[unit]
        for earlier in range(depth):
            held |= bits.of_unit[word, stack.chosen[earlier]]
        stack.open[word], stack.held[word] = unset, held
    for position in range(stack.alive[depth]):
        part, gain, own, reach, visited = live[position], gains[position], 0, 0, 0
        for word in range(len(stack.open)):
            own += count_bits(bits.in_cluster[part, word] & stack.open[word])
            reach += count_bits(bits.elsewhere[part, word] & stack.open[word])
            visited |= (bits.in_cluster[part, word] | bits.elsewhere[part, word]) & stack.held[word]
        every, reach = reach + own, min(reach + min(own, stack.quota[depth, bits.part_cluster[part]]), missing)
        is_stray = (visited == 0) & (prices.fewest[part] > 0)
        most = max(gain + prices.slope[part] * reach, gain)
        if (most <= 0 and (spare == 0 or most * needed_share(prices, part) <= -spare)) or (is_stray and not reach):
            continue
        live[kept], gains[kept], stack.reach[kept], stack.is_stray[kept] = part, gain, reach, is_stray
        stack.is_free[kept], kept = reach == every > 1, kept + 1
    stack.alive[depth] = kept


@inlined
def score_units(shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int, alive: int, bonus: float) -> float:
    """Score each unit, per machine, by its price and the chords of so many parts. Returns what those gain already."""
    total = 0.0
    for unit in range(shop.units):
        stack.score[unit] = prices.of_unit[kind, unit]
    for position in range(alive):
        part, reach = stack.live[depth, position], stack.reach[position]
        gain, slope = stack.gain[depth, position] + bonus * prices.bulk[part], prices.slope[part]
        now = 0.0 if stack.is_stray[position] else max(gain, 0.0)
        chord = (max(gain + slope * reach, 0.0) - now) / max(reach, 1)
        chord = max(chord, gain + slope) if stack.is_stray[position] else chord
        stack.chord[position], total = chord, total + now
        if chord:
            for entry in range(shop.part_start[part], shop.part_start[part + 1]):
                stack.score[shop.part_units[entry]] += chord * shop.part_visits[entry]
    for unit in range(shop.units):
        if shop.width[unit] > 1:
            stack.score[unit] /= shop.width[unit]
    return total


@inlined
def level_scores(shop: Shop, prices: Prices, stack: Stack, depth: int, bonus: float, is_first: bool) -> None:
    """Each part moves credit from its best unit to its worst, which lowers the bound.

    A part that needs several more machines to gain may share its gain among them in any way that gives none more than
    its slope, as long as it could still get them all.
    """
    score, credit, units = stack.score, stack.credit, shop.part_units
    for position in range(stack.alive[depth]):
        part, chord = stack.live[depth, position], stack.chord[position]
        if not stack.is_free[position] or chord <= 0 or stack.gain[depth, position] + bonus * prices.bulk[part] >= 0:
            continue
        slope, best, worst, highest, lowest = prices.slope[part], 0, 0, NEVER, -NEVER
        for entry in range(signed(shop.part_start[part]), signed(shop.part_start[part + 1])):
            unit = units[entry]
            credit[entry] = chord if is_first else credit[entry]
            if stack.undecided[depth, unit] and shop.width[unit] == 1:
                if credit[entry] > 0 and score[unit] > highest:
                    best, highest = entry, score[unit]
                if credit[entry] < slope and score[unit] < lowest:
                    worst, lowest = entry, score[unit]
        if highest > lowest:
            shift = min(credit[best], slope - credit[worst], (highest - lowest) / 2)
            credit[best], credit[worst] = credit[best] - shift, credit[worst] + shift
            score[units[best]], score[units[worst]] = highest - shift, lowest + shift


@inlined
def bulk_taken(shop: Shop, prices: Prices, stack: Stack, depth: int, bonus: float, last: float) -> float:
    """About how fast the bound grows with the bonus: the bulk that the chords of the best units stand for."""
    total = 0.0
    for position in range(stack.alive[depth]):
        part, visits = stack.live[depth, position], 0
        gains = stack.gain[depth, position] + bonus * prices.bulk[part] > 0
        if gains and not stack.is_stray[position]:
            total += prices.bulk[part]
        elif stack.chord[position]:
            for entry in range(shop.part_start[part], shop.part_start[part + 1]):
                unit = shop.part_units[entry]
                visits += stack.undecided[depth, unit] * (stack.score[unit] >= last) * shop.part_visits[entry]
            total += prices.bulk[part] * visits / (1 if gains else max(stack.reach[position], 1))
    return total


@inlined
def cost_of_a_part(shop: Shop, prices: Prices, stack: Stack, depth: int, last: float) -> float:
    """Where no part gains yet, the least that the bound falls because one of them must be in the cell, gain or not."""
    least = -NEVER
    for position in range(stack.alive[depth]):
        part = stack.live[depth, position]
        share = needed_share(prices, part)
        fall, steeper = -share * stack.gain[depth, position], share * (prices.slope[part] - stack.chord[position])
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
def fill(shop: Shop, stack: Stack, depth: int) -> tuple[float, float]:
    """The most that the missing machines can score, taking units fractionally, and the last one's score per machine."""
    missing, count, ranked, score = stack.missing[depth], 0, stack.ranked, stack.score
    for unit in range(shop.units):
        if stack.undecided[depth, unit]:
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
