#include "tests/cli/picking.h"

namespace zetaopt::test {
namespace {

using testing::ElementsAre;

constexpr char kTables[] = R"(
 displacements for set TIP and time  0.1E+01

   7  1.0E-01 -4.0E+00
   8  3.0E+00  2.0-104

 displacements for set TIP and time  0.2E+01
  node  ux  uy
   7  5.0E-01-6.0E+00
 total 12
)";

TEST(Picker, FortranNumbersInEveryMode) {
  for (const auto& [text, value] :
       {std::pair{"1.5D+02", 150.0}, {"1.5+2", 150.0}, {"-1.080903-104", -1.080903e-104}}) {
    for (const char* keys : {"", "after = 'f'", "column = 2", "pattern = 'f (\\S+)'"}) {
      EXPECT_THAT(Pick(keys, std::string("f ") + text + "\n"), Gives(value)) << keys;
    }
  }
}

TEST(Picker, NumberAfterText) {
  EXPECT_THAT(Pick("after = 'g1'", "g10 = 1\nbig1 = 2\ng1 = 3 mm\n"), Gives(3));
  EXPECT_THAT(Pick("after = 'total mass ='", "total \t mass=\n 4"), Gives(4));
  EXPECT_THAT(Pick("after = 'mass'", "mass (kg): 5"), Gives(5));
  EXPECT_THAT(Pick("after = 'mass'", "mass = 5.5kg"), Gives(5.5));
  EXPECT_THAT(Pick("after = 'mass'", R"({"mass": 6,"cost": 7})"), Gives(6));
  EXPECT_THAT(Pick("after = 'mass'", "mass,8,9"), Gives(8));
  EXPECT_THAT(Pick("after = ['case 2', 'f']", "case 1\nf 1\ncase 2\nf 2\ncase 3\nf 3"), Gives(2));
}

TEST(Picker, NeverTakesAnotherNumberInstead) {
  EXPECT_THAT(Pick("after = 'stress'", "\nstress = ******** limit = 200"),
              FailsWith("out:2: expected a finite number, but found '********'"));
  EXPECT_THAT(Pick("after = 'stress'", "stress = n/a, limit = 200"), FailsWith("'n/a'"));
  EXPECT_THAT(Pick("after = 'stress'", "stress = NaN"), FailsWith("'NaN'"));
  EXPECT_THAT(Pick("after = 'stress'", "stress = 1,5"), FailsWith("'1,5'"));
  EXPECT_THAT(Pick("after = 'stress'", "stress = 1,500.25"), FailsWith("'1,500.25'"));
  EXPECT_THAT(Pick("after = 'stress'", "stress = 1.5E"), FailsWith("'1.5E'"));
  EXPECT_THAT(Pick("after = 'stress'", "strain = 1"), FailsWith("does not hold the text 'stress'"));
  EXPECT_THAT(Pick("take = 2", "1.0 ******* 3.0"), FailsWith("'*******'"));
  EXPECT_THAT(Pick("column = 2", "1,,3"), FailsWith("found nothing"));
}

TEST(Picker, SeveralNumbersNeedTake) {
  const std::string output = "f = -5\nf = 3\nf = 1\n";
  EXPECT_THAT(Pick("after = 'f'", output),
              FailsWith("3 places that fit, the first two on lines 1 and 2"));
  for (const auto& [take, value] : {std::pair{"'first'", -5},
                                    {"'last'", 1},
                                    {"'max'", 3},
                                    {"'min'", -5},
                                    {"'max_abs'", 5},
                                    {"'sum'", -1},
                                    {"2", 3}}) {
    EXPECT_THAT(Pick(std::string("after = 'f'\ntake = ") + take, output), Gives(value)) << take;
  }
  EXPECT_THAT(Pick("take = 4", output), FailsWith("only 3 of the 4"));
}

TEST(Picker, ColumnsOfTables) {
  EXPECT_THAT(Pick("after = 'set TIP'\ncolumn = 3\ntake = 'min'", kTables), Gives(-6));
  EXPECT_THAT(Pick("after = 'time 0.1E+01'\ncolumn = [2, 3]\ntake = 'max_abs'", kTables), Gives(4));
  EXPECT_THAT(Pick("column = 2\ntake = 'last'", "step,mass\nfirst,1.5\nsecond,2.5\n"), Gives(2.5));
}

TEST(Picker, ASpoiltRowFailsTheTable) {
  EXPECT_THAT(Pick("column = 3\ntake = 'max'", "1 2.0 3.0\n2 4.0"), FailsWith("out:2"));
  EXPECT_THAT(Pick("column = 3\ntake = 'max'", "1 2.0 3.0\n2 4.0 NaN\n3 1.0 1.0"),
              FailsWith("out:2"));
  EXPECT_THAT(Pick("column = 3\ntake = 'max'", "1 2.0 3.0\n2 4.0 n/a\n3 1.0 1.0"),
              FailsWith("out:2"));
}

TEST(Picker, Gradients) {
  EXPECT_THAT(PickThree("after = 'df'", "df = [1, 2.5D0,\n -3]\n7 g"),
              Gives(ElementsAre(1, 2.5, -3)));
  EXPECT_THAT(PickThree("column = 2", "a 1\nb 2\nc 3\n"), Gives(ElementsAre(1, 2, 3)));
  EXPECT_THAT(PickThree("after = 'df'", "df 1 2 3 4"),
              FailsWith("4 numbers that fit, but should have 3"));
  EXPECT_THAT(PickThree("after = 'df'", "df 1 2\ndg 3 4"), FailsWith("'dg'"));
}

TEST(Picker, MistakesInTheStudy) {
  EXPECT_THAT(Pick("pattern = 'f = '", ""), FailsWith("needs one group"));
  EXPECT_THAT(Pick("pattern = '('", ""), FailsWith("is not a regular expression"));
  EXPECT_THAT(Pick("file = '../out'", ""), FailsWith("inside the evaluation's folder"));
  EXPECT_THAT(Pick("column = 0", ""), FailsWith("the first column is 1"));
}

}  // namespace

}  // namespace zetaopt::test
