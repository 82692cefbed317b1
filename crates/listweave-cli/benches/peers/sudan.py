"""Print the least CPU seconds that SageMath's Guruswami-Sudan takes on [255, 128] over GF(257)."""

import random
import sys
import time

from sage.all__sagemath_modules import GF, vector
from sage.coding.grs_code import GeneralizedReedSolomonCode
from sage.coding.guruswami_sudan.gs_decoder import GRSGuruswamiSudanDecoder


def seconds(errors: int) -> float:
    field = GF(257)
    code = GeneralizedReedSolomonCode([field(point) for point in range(255)], 128)
    decoder = GRSGuruswamiSudanDecoder(code, tau=errors)
    sent = code.random_element()
    word = vector(list(sent))
    for position in random.sample(range(255), errors):
        word[position] += field(random.randrange(1, 257))
    start = time.process_time()
    found = decoder.decode_to_code(word)
    elapsed = time.process_time() - start
    assert sent in found
    return elapsed


random.seed(1)
print(min(seconds(int(sys.argv[1])) for _ in range(3)))
