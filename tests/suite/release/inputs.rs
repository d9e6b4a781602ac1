//! Small scenarios and data files whose answers are known.

/// At load 0.5 the mean wait is 1, and the mean sojourn 2.
pub const MM1: &str = "[parameters]
rho = 0.5
[[class]]
arrival = { dist = 'exponential', rate = 'rho' }
service = { dist = 'exponential', mean = 1 }
[run]
replicas = 12
customers = 500
[observe]
cdf_at = [1, 2]
pmf_to = 2
[sweep]
rho = [0.25, 0.5]
";

/// First come first served, both classes wait 1. With `dear` first it waits 2/3, and `cheap` 4/3.
pub const COSTS: &str = "[[class]]
name = 'cheap'
arrival = { dist = 'exponential', rate = 0.25 }
service = { dist = 'exponential', mean = 1 }
cost = 'W'
[[class]]
name = 'dear'
arrival = { dist = 'exponential', rate = 0.25 }
service = { dist = 'exponential', mean = 1 }
cost = '3 * W'
[run]
replicas = 12
customers = 500
";

/// Customers overtake, so the distributional laws do not hold unless they are forced.
pub const OVERTAKING: &str = "[station]
discipline = 'lcfs'
[[class]]
arrival = { dist = 'exponential', rate = 0.5 }
service = { dist = 'exponential', mean = 1 }
[run]
replicas = 12
customers = 500
";

/// An arrival about every 10 minutes from the first of February, day first. Durations have a mean of about 300.
pub fn log() -> String {
    let mut text = String::from("id,day,when,length,team\n");
    for customer in 0..600 {
        let second = customer * 600 + customer * customer * 37 % 500;
        let day = 1 + second / 86_400;
        let clock = format!("{:02}:{:02}:{:02}", second % 86_400 / 3600, second % 3600 / 60, second % 60);
        let length = 60 + customer * customer % 17 * 30;
        let team = ["a", "b"][customer % 2];
        text += &format!("{customer},{day:02}/02/2024,{clock},{length},{team}\n");
    }
    text
}

/// 20 an hour for two hours, then 60 an hour for two hours, and so on.
pub fn counts() -> String {
    let mut text = String::from("slot,first,second\n");
    for hour in 0..48 {
        text += &format!("{hour},7,{}\n", [20, 20, 60, 60][hour % 4]);
    }
    text
}

/// Their mean is 1.4 with a decimal point, and 1400 if the point marks thousands.
pub fn ambiguous_durations() -> String {
    let mut text = String::from("duration\n");
    for row in 0..70 {
        text += &format!("1.{}\n", 100 + row % 7 * 100);
    }
    text
}
