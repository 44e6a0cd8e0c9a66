//! A fleet under every call in any order, and through restarts. `SOCBS_TEST_SEEDS` runs more cases.

mod cases;
mod questions;
mod recordings;
mod shifts;
mod site;
mod snapshots;
mod upheaval;
mod yard;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use site::Site;
use socbs::fleet::{Fleet, Recovery};
use socbs::formats::{Names, snapshot};
use upheaval::Upheaval;

fn for_each_seed(usual: u64, case: impl Fn(u64, &Site)) {
    let count = std::env::var("SOCBS_TEST_SEEDS").map_or(usual, |count| count.parse().unwrap());
    for seed in 0..count {
        let ending = catch_unwind(AssertUnwindSafe(|| case(seed, &Site::random(seed))));
        assert!(ending.is_ok(), "seed {seed} fails");
    }
}

fn churn(upheaval: &mut Upheaval, fleet: &Fleet, steps: usize) {
    for _ in 0..steps {
        upheaval.step(fleet);
        if upheaval.random.u8(..8) == 0 {
            upheaval.plan(fleet);
        }
    }
}

fn save(fleet: &Fleet) -> String {
    let mut text = Vec::new();
    snapshot::write_snapshot_to(&mut text, &fleet.snapshot(), &Names::default()).unwrap();
    String::from_utf8(text).unwrap()
}

fn restart(upheaval: &Upheaval, text: &str, recovery: Recovery) -> Fleet {
    let saved = snapshot::parse_snapshot(text, &upheaval.yard.site.map, &Names::default()).unwrap();
    Fleet::restore(&saved, recovery, &upheaval.settings).unwrap()
}

#[test]
fn any_calls_keep_robots_apart_and_each_does_its_stops() {
    for_each_seed(150, |seed, site| {
        let (mut upheaval, fleet) = Upheaval::new(site, seed, 1);
        churn(&mut upheaval, &fleet, 800);
        upheaval.settle(&fleet);
    });
}

#[test]
fn so_they_do_while_another_thread_plans() {
    struct Stopper<'a>(&'a AtomicBool);
    impl Drop for Stopper<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }
    for_each_seed(60, |seed, site| {
        let (mut upheaval, fleet) = Upheaval::new(site, seed, 1 + seed as usize / 2 % 2);
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            let _stopper = Stopper(&is_over);
            scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    fleet.plan(Duration::MAX).unwrap();
                }
            });
            (0..1500).for_each(|_| upheaval.step(&fleet));
        });
        upheaval.settle(&fleet);
    });
}

#[test]
fn the_same_calls_give_the_same_releases() {
    for_each_seed(6, |seed, site| {
        let [first, second] = [(); 2].map(|()| {
            let (mut upheaval, fleet) = Upheaval::new(site, seed, 1);
            churn(&mut upheaval, &fleet, 800);
            upheaval.yard.log
        });
        assert!(first.len() > 50 && first == second);
    });
}

#[test]
fn a_restart_at_any_point_keeps_every_id_stop_closure_and_permission() {
    for_each_seed(40, |seed, site| {
        let (mut upheaval, mut fleet) = Upheaval::new(site, seed, 1);
        for _ in 0..20 {
            let steps = upheaval.random.usize(..60);
            churn(&mut upheaval, &fleet, steps);
            let text = save(&fleet);
            fleet = restart(&upheaval, &text, Recovery::Exact);
            assert_eq!(save(&fleet), text);
            upheaval.yard.listen(&fleet, &[]);
        }
        upheaval.settle(&fleet);
    });
}

#[test]
fn after_a_stale_snapshot_nobody_moves_until_all_are_found() {
    for_each_seed(40, |seed, site| {
        let (mut upheaval, fleet) = Upheaval::new(site, seed, 1);
        let steps = upheaval.random.usize(..400);
        churn(&mut upheaval, &fleet, steps);
        let text = save(&fleet);
        for _ in 0..upheaval.random.usize(..30) {
            upheaval.plan(&fleet);
            (0..5).for_each(|_| upheaval.drive(&fleet));
        }

        let fleet = restart(&upheaval, &text, Recovery::Confirm);
        let ids = fleet.robots();
        for &id in &ids {
            // It has driven on to the end of its release, and knows which stops it has done.
            let robot = upheaval.yard.robot(id);
            if let Some(last) = robot.ahead.drain(..).next_back() {
                fleet.report(id, last.sequence).unwrap();
                robot.placement.location = last.location;
            }
            robot.stop = None;
            fleet.replace_stops(id, robot.stops.make_contiguous()).unwrap();
        }
        for &id in &ids {
            fleet.plan(Duration::MAX).unwrap();
            assert!(ids.iter().all(|&id| fleet.release(id).unwrap().released.len() == 1));
            let placement = upheaval.yard.robots[&id].placement;
            fleet.found(id, placement).unwrap();
            upheaval.yard.robot(id).is_found = true;
        }
        upheaval.settle(&fleet);
    });
}
