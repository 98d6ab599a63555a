export const demoNames = ["Alice", "Bob", "Carol", "Dana"];
