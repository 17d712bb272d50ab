"""storm.py NET.pnpro CONSTANTS

Prints the long-run mean marking of each place as JSON, and saves Storm's own copies of the net
beside it, as NET.storm.pnpro and NET.storm.pnml.
"""

import json
import pathlib
import sys

import stormpy
import stormpy.gspn

path = pathlib.Path(sys.argv[1])
net = stormpy.gspn.load_gspn_file(path, constant_definitions=sys.argv[2])
stormpy.gspn.export_gspn_pnpro_file(net, path.with_suffix(".storm.pnpro"))
stormpy.gspn.export_gspn_pnml_file(net, path.with_suffix(".storm.pnml"))
jani, _ = stormpy.gspn.build_jani_model(net)

# A mean is the sum over k of the chance of k tokens or more. No net here has over 12 in a place.
places = [place.get_name() for place in net.get_places()]
queries = [f"LRAmin=? [{name} >= {k}]" for name in places for k in range(1, 13)]
properties = stormpy.parse_properties(";".join(queries), jani)
chain = stormpy.build_model(jani, properties)

chances = [stormpy.model_checking(chain, it)[chain.initial_states[0]].value for it in properties]
print(json.dumps({name: sum(chances[12 * at : 12 * at + 12]) for at, name in enumerate(places)}))
