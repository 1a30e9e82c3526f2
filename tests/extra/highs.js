// Prints a JSON list with HiGHS's optimum for each LP file, or its status where it has none.
const fs = require("fs");

(async () => {
    const answers = [];
    for (const path of process.argv.slice(2)) {
        const highs = await require("highs")();
        try {
            const result = highs.solve(fs.readFileSync(path, "utf8"), { time_limit: 20 });
            answers.push(result.Status === "Optimal" ? result.ObjectiveValue : result.Status);
        } catch (error) {
            answers.push(error.message);
        }
    }
    console.log(JSON.stringify(answers));
})();
