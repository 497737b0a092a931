#include "tests/cli/picking.h"

namespace zetaopt::test {
namespace {

constexpr char kResults[] = R"({"mass": 1, "note": "mass: 7, NaN \" ]", "residual": NaN,
  "wing": {"mass": 12.5, "max stress": -1.7E+2, "count": "3"},
  "cases": [{"stress": 170, "u": [1, 2]},
            {"stress": 240, "u": [-Infinity]},
            {"u": [], "stress": 90}],
  "slope": [[1, 2.5], [-3]], "empty": null})";

TEST(JsonPath, FindsValues) {
  ExpectReadings({
      {"path = 'mass'", kResults, 1},
      {"path = 'wing.mass'", kResults, 12.5},
      {"path = '$.wing.count'", kResults, 3},
      {"path = 'wing.max stress'", kResults, -170},
      {"path = \"wing['max stress']\"", kResults, -170},
      {"path = 'cases[1].stress'", kResults, 240},
      {"path = 'cases[-1].stress'", kResults, 90},
      {"path = 'cases[-3].u[-1]'", kResults, 2},
      {"path = '/cases/0/stress'", kResults, 170},
      {"path = 'cases[*].stress'\ntake = 'sum'", kResults, 500},
      {"path = 'wing.*'\ntake = 'max_abs'", kResults, 170},
      {"path = '$'", "12.5\n", 12.5},
      {"path = 'f'\ntake = 'last'", "{\"f\": 2}\n{\"note\": 0}\n{\"f\": 1}\n", 1},
      {"path = 'f'\nafter = 'result'", "mesh [1]\nresult: {\"f\": 2} in 3 s\n", 2},
  });
  EXPECT_THAT(PickThree("path = 'slope'", kResults), Gives(testing::ElementsAre(1, 2.5, -3)));
}

TEST(JsonPath, FailuresGiveLineAndCause) {
  ExpectRefusals({
      {"path = 'wing.mas'", kResults,
       "out:2: the object has no member 'mas'; did you mean 'mass'?"},
      {"path = 'residual'", kResults, "out:1: expected a finite number, but found 'NaN'"},
      {"path = 'cases[*].u'\ntake = 'max'", kResults,
       "out:4: expected a finite number, but found '-Infinity'"},
      {"path = 'cases[*].u[0]'\ntake = 'last'", kResults, "out:5: the list has 0 items"},
      {"path = 'cases[-4].stress'", kResults, "out:3: the list has 3 items, and so no [-4]"},
      {"path = 'cases.stress'", kResults, "put [0] or [*] before that name"},
      {"path = 'wing'", kResults, "out:2: the path leads to an object"},
      {"path = 'wing[0]'", kResults, "asks an object for [0]"},
      {"path = 'mass.dry'", kResults, "'1' is no object or list"},
      {"path = 'empty'", kResults, "out:6: expected a finite number, but found 'null'"},
      {"path = 'slope'", kResults, "3 places that fit"},
      {"path = 'f'", "{\"f\": 1, \"f\": 2}", "has the member 'f' more than once"},
      {"path = 'f'", "{\"f\": \"1,5\"}", "'1,5' can be read in more than one way"},
      {"path = 'f'", "{\"f\": 1,5}", "out:1: the JSON is broken"},
      {"path = 'f'", "{\"f\": 1,\n\"g\": 2",
       "out:2: the JSON is broken or cut off: unexpected end of input"},
      {"path = 'f'", "starting\n{\"f\": 1}", "give 'after'"},
      {"path = 'f'", "", "out:1: the JSON is broken or cut off"},
      {"path = 'a[x]'", "", "is no path into JSON"},
      {"path = 'f'\ncolumn = 1", "", "cannot go with 'column'"},
  });
}

}  // namespace

}  // namespace zetaopt::test
