"""The bound at a node of the pricing search.

For a fixed size, a part's profit is a hinge in its overlap with the set. A hinge is convex, so it lies below its chord,
and the chords sum to a score for each unit. The best units that fill the size then bound all sets below a node. Parts
that can no longer gain drop out on the way down, so deep nodes are cheap.

A chord credits a unit with parts whose other machines may never be chosen. So the search decides the unit with the
most credit next, whether or not it scores well. In a real shop, few units have much.
"""

from cellform.engine.compiled import inlined
from cellform.engine.problem import Shop
from cellform.engine.proof.bits import count_bits
from cellform.engine.proof.pricing.profit import NEVER, Prices
from cellform.engine.proof.pricing.stack import Stack

_BONUS_STEPS = 5


@inlined
def needed_share(prices: Prices, part: int) -> float:
    """Where no part gains, a family loses at least this share of what one of them does."""
    return prices.least / max(prices.bulk[part], prices.least)


@inlined
def _sift_parts(shop: Shop, prices: Prices, stack: Stack, depth: int, spare: float) -> None:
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
        reach = min(reach + min(own, stack.quota[depth, bits.part_cluster[part]]), missing)
        is_stray = (visited == 0) & (prices.fewest[part] > 0)
        most = max(gain + prices.slope[part] * reach, gain)
        if (most <= 0 and (spare == 0 or most * needed_share(prices, part) <= -spare)) or (is_stray and not reach):
            continue
        live[kept], gains[kept], stack.reach[kept], stack.is_stray[kept] = part, gain, reach, is_stray
        kept += 1
    stack.alive[depth] = kept


@inlined
def _score_units(shop: Shop, prices: Prices, stack: Stack, depth: int, bonus: float) -> float:
    """Add the chords to `stack.score`, and return what the parts gain already."""
    total = 0.0
    for position in range(stack.alive[depth]):
        part, reach = stack.live[depth, position], stack.reach[position]
        gain, slope = stack.gain[depth, position] + bonus * prices.bulk[part], prices.slope[part]
        now = 0.0 if stack.is_stray[position] else max(gain, 0.0)
        chord = (max(gain + slope * reach, 0.0) - now) / max(reach, 1)
        chord = max(chord, gain + slope) if stack.is_stray[position] else chord
        stack.chord[position], total = chord, total + now
        if chord:
            for entry in range(shop.part_start[part], shop.part_start[part + 1]):
                stack.score[shop.part_units[entry]] += chord * shop.part_visits[entry]
    return total


@inlined
def _bulk_taken(shop: Shop, prices: Prices, stack: Stack, depth: int, bonus: float, last: float) -> float:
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
def _cost_of_a_part(shop: Shop, prices: Prices, stack: Stack, depth: int, last: float) -> float:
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
def _own_prices(prices: Prices, stack: Stack, kind: int) -> None:
    for unit in range(prices.of_unit.shape[1]):
        stack.score[unit] = prices.of_unit[kind, unit]


@inlined
def next_unit(
    shop: Shop, prices: Prices, stack: Stack, depth: int, kind: int, threshold: float, owed: int, with_bonus: bool
) -> int:
    """The unit to decide next, which is `owed` if that is one, or −1 where no set below the node beats the threshold.

    Any other that would cost the whole slack is left out. `with_bonus` keeps all parts, and looks by Newton's method
    for a bonus at which the bound falls to the threshold.
    """
    if stack.spare[depth] > 0 and not with_bonus:
        _own_prices(prices, stack, kind)
        stack.spare[depth] = max(stack.linear[depth] + _fill(shop, stack, depth)[0] - threshold, 0.0)
    _sift_parts(shop, prices, stack, depth, stack.spare[depth])
    bonus, before, choice, credit = stack.bonus[depth], 0.0, -1, NEVER
    for _ in range(_BONUS_STEPS):
        _own_prices(prices, stack, kind)
        gained, stack.bonus[depth] = _score_units(shop, prices, stack, depth, bonus), bonus
        filled, last = _fill(shop, stack, depth)
        slack = stack.linear[depth] + gained + filled - threshold - bonus * (prices.least if bonus > 0 else prices.most)
        if slack <= 0 or (gained == 0 and bonus == 0 and _cost_of_a_part(shop, prices, stack, depth, last) >= slack):
            return -1
        for unit in range(shop.units):
            if unit != owed and (last - stack.score[unit]) * shop.width[unit] >= slack:
                stack.undecided[depth, unit] = 0
            own = abs(stack.score[unit] * shop.width[unit] - prices.of_unit[kind, unit])
            if stack.undecided[depth, unit] and (own > credit or choice < 0 or not stack.undecided[depth, choice]):
                choice, credit = unit, own
        if not with_bonus:
            break
        bulk = _bulk_taken(shop, prices, stack, depth, bonus, last)
        slope = bulk - (
            prices.least if bonus > 0 else prices.most if bonus < 0 else min(max(bulk, prices.least), prices.most)
        )
        if abs(slope) < 1e-3 * prices.least or slope * before < 0:
            break
        after = bonus - 1.1 * slack / slope
        bonus, before = after if after * bonus >= 0 else 0.0, slope
        stack.steps[0] += 2 * stack.alive[depth]
    return owed if owed >= 0 else choice if credit > 0 and stack.undecided[depth, choice] else stack.ranked[0]
