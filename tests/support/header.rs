//! The functions that `include/socbs.h` declares.

const HEADER: &str = include_str!("../../include/socbs.h");

pub struct Function {
    pub name: String,
    pub parameters: Vec<String>,
    pub comment: String,
}

/// Panics on a declaration that it cannot read, so that none goes unnoticed.
pub fn functions() -> impl Iterator<Item = Function> {
    let (_, declarations) = HEADER.split_once("extern \"C\" {").unwrap();
    declarations.split("/**").skip(1).map(|item| {
        let (comment, declaration) = item.split_once("*/").unwrap();
        assert_eq!(
            declaration.matches(';').count(),
            1,
            "a function lacks a comment: {declaration}"
        );
        let (front, rest) = declaration.split_once('(').unwrap();
        let (parameters, _) = rest.split_once(");").unwrap();
        Function {
            name: front.rsplit([' ', '*']).next().unwrap().into(),
            parameters: parameters.split(',').map(|parameter| parameter.trim().into()).collect(),
            comment: comment.into(),
        }
    })
}
